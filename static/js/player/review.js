/** Adjudication: every rater's lane beside the draft of ground truth, and the way from that draft to a version. */

import { api } from "../api.js";
import { element } from "../dom.js";
import { ask, field } from "./dialog.js";
import { clockText, count } from "./format.js";
import { caption, wash } from "./lanes/paint.js";
import { addComparisonLane } from "./lanes/states.js";
import { onsetsOf, reviewPanel } from "./reviewpanel.js";

function addLanes(player, { ratings, comparison, truths }) {
  const { timeline } = player;
  for (const { id } of timeline.lanes.filter((lane) => lane.order === 20)) timeline.removeLane(id);
  const marked = ratings.filter((rating) => rating.marks.length);
  // A lone rating that the ground truth repeats would add a lane and nothing to compare.
  const repeated = marked.length === 1 && sameOnsets(onsetsOf(marked[0].marks), truths[0]?.onsets);
  for (const { id, rater_name, status, marks } of repeated ? [] : marked) {
    const label = status === "submitted" ? rater_name : `${rater_name} (open)`;
    addComparisonLane(player, { id: `rating-${id}`, label, onsets: onsetsOf(marks), marks });
  }
  const { disagreements, ties } = comparison;
  if (!disagreements.length) return;
  const within = (spans, time) => spans.find((span) => span.start_s <= time && time < span.end_s);
  timeline.addLane({
    id: "disagreements",
    label: "They differ",
    height: 17,
    order: 20,
    hover({ time }) {
      const tie = within(ties, time)?.states.map((name) => player.state(name).label);
      return tie && { title: `Tied: ${tie.join(", ")}` };
    },
    draw(surface) {
      const { x, height, colours } = surface;
      for (const span of disagreements) wash(surface, span.start_s, span.end_s, colours.bad, 0.25);
      for (const { start_s, end_s } of ties) {
        wash(surface, start_s, end_s, colours.bad, 0.35);
        const left = Math.max(0, x(start_s));
        if (x(end_s) - left > 30) caption(surface, "tie", left + 6, height / 2);
      }
    },
  });
}

function sameOnsets(a, b = []) {
  return JSON.stringify(a) === JSON.stringify(b);
}

export function install(player) {
  const { setup, sheet, clock, keys, panels, part, say } = player;
  const drive = `/api/v1/drives/${setup.review.drive}/`;
  const supervises = setup.review.roles.includes("supervisor");
  const verb = supervises ? "Sign off" : "Make ground truth";
  const panel = panels.add("review", "Review");
  const badge = element("span", { class: "badge" });
  const button = element("button", { class: "primary", title: "Ctrl+Enter", onclick: publish }, verb);
  part("actions").append(badge, button);
  let facts = null;

  async function load() {
    const [all, truths, comparison] = await Promise.all(
      ["ratings", "truths", "comparison"].map((name) => api("GET", `${drive}${name}/`)),
    );
    const ratings = all.filter(({ kind, status }) => ["blind", "imported"].includes(kind) && status !== "withdrawn");
    const submitted = ratings.filter((rating) => rating.status === "submitted");
    const seen = Object.fromEntries(submitted.map((rating) => [rating.id, rating.revision]));
    const unsettled = submitted.some((rating) => truths[0]?.basis[rating.id] !== rating.revision);
    facts = { ratings, submitted, truths, comparison, seen, unsettled };
    addLanes(player, facts);
    panel.replaceChildren(...reviewPanel(player, facts, { drive, supervises, load, jump }));
    update();
  }

  function update() {
    if (!facts) return;
    const [truth] = facts.truths;
    const changed = !sameOnsets(onsetsOf(sheet.marks), truth?.onsets);
    badge.className = changed || facts.unsettled ? "badge warn" : "badge";
    if (changed) badge.textContent = "Draft: not yet ground truth";
    else if (!truth) badge.textContent = "No ground truth yet";
    else if (facts.unsettled) badge.textContent = `Version ${truth.version}, with newer ratings`;
    else badge.textContent = `Version ${truth.version}${truth.signed_off ? ", signed off" : ""}`;
    button.disabled = !sheet.onsets.length || !(changed || facts.unsettled || (supervises && !truth.signed_off));
  }

  function publish() {
    if (!facts || button.disabled) return say("There is nothing new to make ground truth.");
    clock.pause();
    const { ratings, submitted, comparison, seen } = facts;
    const open = ratings.length - submitted.length;
    const cautions = [
      comparison.ties.length && `The raters' vote is tied in ${count(comparison.ties.length, "place")}.`,
      open && `${count(open, "rating")} of this drive ${open === 1 ? "is" : "are"} not yet submitted.`,
    ].filter(Boolean);
    const body = [
      element("p", {}, `Analysis and training will use the draft's ${count(sheet.onsets.length, "onset")}.`),
      ...cautions.map((text) => element("p", { class: "notice warn" }, text)),
      field("Note (optional)", element("input", { name: "note", maxlength: 2000 })),
    ];
    ask(`${verb}?`, body, {
      confirm: verb,
      async run({ note }) {
        await sheet.saved();
        const truth = await api("POST", `${drive}truths/`, { note, seen, revision: sheet.rating.revision });
        sheet.accept(await api("GET", sheet.url));
        await load();
        say(`Version ${truth.version} is now the ground truth.`);
      },
    });
  }

  function jump(step) {
    const spans = facts?.comparison.disagreements ?? [];
    const beyond = ({ start_s }) => step * (clock.frames.indexAt(start_s) - clock.index) > 0;
    const index = step > 0 ? spans.findIndex(beyond) : spans.findLastIndex(beyond);
    if (index < 0) return say(`No ${step > 0 ? "later" : "earlier"} disagreement.`);
    const { start_s, end_s } = spans[index];
    clock.seek(start_s);
    const distance = (mark) => Math.max(start_s - mark.time_s, mark.time_s - end_s);
    sheet.select(sheet.onsets.find((mark) => distance(mark) <= 0));
    say(`Disagreement ${index + 1} of ${spans.length}: ${clockText(start_s, 1)} to ${clockText(end_s, 1)}`);
  }

  keys.add({ keys: "D", label: "Next disagreement", group: "Go", run: () => jump(1) });
  keys.add({ keys: "Shift+D", label: "Previous disagreement", group: "Go", run: () => jump(-1) });
  keys.add({ keys: "Ctrl+Enter", label: verb, group: "Edit", run: publish });
  const focusPanel = () => {
    panels.open("review");
    panel.querySelector("button")?.focus();
  };
  keys.add({ keys: "Shift+R", label: "Review: start from a rating, send back", group: "Edit", run: focusPanel });
  sheet.addEventListener("change", update);
  // The signs and the guide are about a face.
  if (!setup.video) panels.open("marks");
  const reload = () => load().catch((error) => say(error.message));
  sheet.addEventListener("foreign", reload);
  reload().then(() => facts?.submitted.length > 1 && !location.search.includes("panel=") && panels.open("review"));
}
