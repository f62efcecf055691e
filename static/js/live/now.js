/** The state, or why there is none, with the warning and the quality of the signal. */

import { element } from "../dom.js";

const LINKS = {
  connecting: ["Connecting", ""],
  waiting: ["Waiting for the signal", "Use Connect a device. The baseline begins with the first sample."],
  silent: ["No signal", "Nothing has come from the device for some seconds. Check it and its program.", true],
  behind: ["Catching up", "The monitor is behind the signal, or waits for a chunk that is missing.", true],
  lost: ["No connection", "The server does not answer. This page keeps asking, and keeps your marks.", true],
  problem: ["Not watching", "", true],
  finished: ["Finished", "The monitor has stopped."],
};
const STATUSES = {
  baseline: ["Taking the baseline", ""],
  recovering: ["No state yet", "Too little of the model's window is usable signal. It is filling again.", true],
  poor_signal: ["Poor signal", "There are no beats that can be trusted. Check the electrodes.", true],
  no_signal: ["No signal", "The signal is flat or lost. Check the electrodes and the device.", true],
};

const percent = (share) => `${Math.round(100 * share)}%`;
/** No model is certain, so rounding must not say that it is. */
const chance = (share) => (share > 0.99 ? ">99%" : share < 0.01 ? "<1%" : percent(share));

/** Writes only a change, since a screen reader announces each write to a live region. */
export function write(id, text) {
  const node = document.getElementById(id);
  if (node.textContent !== text) node.textContent = text;
  return node;
}

export function stateChip({ colour, label }) {
  return element("span", { class: "state", style: `--state: ${colour}` }, label);
}

export function showNow({ model }, feed) {
  feed.addEventListener("change", () => {
    const reading = feed.current;
    const state = model?.states.find(({ name }) => name === reading?.state);
    const [headline, detail, blind] = state ? [state.label, sureness(reading)] : without(feed, reading, model);
    const title = write("headline", headline);
    title.className = state ? "state" : "";
    title.style.setProperty("--state", state?.colour ?? "");
    write("detail", `${feed.link === "paused" ? "Paused. " : ""}${detail}`);
    write("warning", reading?.warning ? `⚠ Warning: ${state.label}` : "");
    const card = document.getElementById("now");
    card.classList.toggle("warns", Boolean(reading?.warning));
    card.classList.toggle("blind", Boolean(blind));
    const baseline = document.getElementById("baseline");
    baseline.hidden = !(reading?.baseline < 1);
    baseline.value = reading?.baseline ?? 0;
    const rows = state ? model.states.flatMap((each) => share(each, reading.probabilities[each.name])) : [];
    document.getElementById("shares").replaceChildren(...rows);
    showQuality(reading, feed.link);
  });
}

function sureness({ probability, probabilities }) {
  const held = probability < Math.max(...Object.values(probabilities));
  return `Probability ${chance(probability)}${held ? ", held until the change is clear" : ""}`;
}

function without(feed, reading, model) {
  if (!reading) {
    const [headline, detail, blind] = LINKS[feed.link] ?? STATUSES.baseline;
    const refusal = feed.link === "lost" && !/reached|timed out/.test(feed.error) && feed.error;
    return [headline, refusal || (feed.link === "problem" ? feed.screen.problem : detail), blind];
  }
  if (reading.status !== "baseline") return STATUSES[reading.status];
  const filledS = Math.floor(reading.baseline * model.baseline_s);
  return [STATUSES.baseline[0], `${filledS} of ${model.baseline_s} s of usable signal. The driver should be at ease.`];
}

function share(state, probability) {
  const bar = element("span", { class: "bar", style: `--state: ${state.colour}; --share: ${percent(probability)}` });
  return [stateChip(state), bar, element("span", { class: "number" }, chance(probability))];
}

function showQuality(reading, link) {
  const heard = reading && reading.status !== "no_signal";
  const good = heard && reading.status !== "poor_signal" && reading.quality >= 0.8;
  const text = heard ? `${good ? "Good" : "Poor"} signal, ${percent(reading.quality)} usable` : "No signal";
  const badge = write("quality", text);
  badge.className = `badge ${good ? "good" : heard ? "warn" : "bad"}`;
  // Before the first beats, and while the link is down, the quality is simply not known.
  badge.hidden = reading ? reading.status === "baseline" && !reading.quality : link !== "silent";
  write("heart-rate", reading?.heart_rate_bpm ? `${Math.round(reading.heart_rate_bpm)} bpm` : "");
}
