/** The beat editor: the Beats panel, and the keys that act on beats while it is open. */

import { element } from "../../dom.js";
import { clockText, dateText } from "../../player/format.js";
import { addMode, button, isResearcher, row } from "../mode.js";
import { correctionText, Editing } from "./editing.js";
import { editorLayer } from "./lane.js";
import { poincare } from "./poincare.js";

const CLOSE_VIEW_S = 12;
const LANE_PX = 130;
const NUDGE_S = 0.004;
const LISTED = 50;

export function install(player) {
  const { setup, timeline, clock, keys, heart, say } = player;
  const stream = setup.review.streams.find(({ kind, ready }) => kind === "signal" && ready);
  if (!stream || !heart) return;
  const mayEdit = isResearcher(player);
  const editing = new Editing(player, stream);
  const lane = timeline.lane("ecg");
  const usualHeight = lane.height;
  const mode = addMode(player, "beats", "Beats", (on) => {
    lane.height = on ? Math.max(usualHeight, LANE_PX) : usualHeight;
    lane.row.style.height = `${lane.height}px`;
    editing.set({ selected: null, from: null });
    if (!on) return;
    lane.row.hidden = false;
    zoomTo(clock.time);
    timeline.lane("ibi").row.scrollIntoView({ block: "nearest" });
  });
  lane.layers.push(editorLayer(player, editing, mode, mayEdit));

  function zoomTo(time) {
    const length = timeline.end - timeline.start;
    const half = (length > 4 * CLOSE_VIEW_S ? CLOSE_VIEW_S : length) / 2;
    timeline.show(time - half, time + half);
  }

  function goTo(time, select = true) {
    if (time < 0 || time > clock.duration) return say(`That lies at ${clockText(time)}, outside the drive.`);
    clock.pause();
    clock.seek(time);
    zoomTo(time);
    editing.set({ selected: select ? time : null });
  }

  /** The cursor stands on a frame, so a selected beat within that frame is the truer place. */
  function here() {
    const { selected } = editing;
    return selected !== null && Math.abs(selected - clock.time) < 0.3 ? selected : clock.time;
  }

  function beyond(times, step) {
    const inside = times.filter((time) => time >= 0 && time <= clock.duration);
    const index = inside[step > 0 ? "findIndex" : "findLastIndex"]((time) => step * (time - here()) > 0.001);
    return { time: inside[index], index, count: inside.length };
  }

  function nextDoubtful(step) {
    const { time, index, count } = beyond(editing.review?.doubtful_s ?? [], step);
    if (index < 0) return say(count ? `No ${step > 0 ? "later" : "earlier"} doubtful beat.` : "No beat is doubtful.");
    if (!mode.on()) mode.toggle();
    // After the mode has opened, which clears the selection.
    queueMicrotask(() => goTo(time));
    say(`Doubtful beat ${index + 1} of ${count}`);
  }

  function nextBeat(step) {
    const { time } = beyond(heart.data?.beats_s ?? [], step);
    if (time === undefined) return zoomTo(clock.time);
    clock.pause();
    clock.seek(time);
    editing.set({ selected: time });
  }

  function exclude() {
    if (editing.from !== null) return editing.exclude(editing.from, clock.time);
    editing.set({ from: clock.time });
    say("Move the cursor to the stretch's other end, and exclude again. Escape leaves it.");
  }

  const add = (names, label, run, when = mode.on) => keys.add({ keys: names, label, group: "Beats", run, when });
  const always = () => true;
  add("E", "Open or leave the beat editor; its keys then act on beats", mode.toggle, always);
  const doubtfulKey = add("X", "Next doubtful beat", () => nextDoubtful(1), always);
  add("Shift+X", "Previous doubtful beat", () => nextDoubtful(-1), always);
  add("[", "Select the beat before", () => nextBeat(-1));
  add("]", "Select the next beat", () => nextBeat(1));
  const actions = [];
  if (mayEdit) {
    for (const [name, names, label, run] of [
      ["Add", "A", "Add a beat on the peak at the cursor", () => editing.add(clock.time, true)],
      ["Delete", ["Delete", "Backspace"], "Delete the selected beat", () => editing.delete()],
      ["Exclude", "I", "Begin or end a stretch to exclude", exclude],
      ["Undo", "Ctrl+Z", "Undo your last correction", () => editing.undo()],
    ]) {
      actions.push(button(name, run, { title: `${label} (${add(names, label, run)})` }));
    }
    add("S", "Move it to the peak at the cursor", () => editing.move(clock.time, true));
    add(",", "Nudge it 4 ms back", () => editing.nudge(-NUDGE_S));
    add(".", "Nudge it 4 ms on", () => editing.nudge(NUDGE_S));
    add(
      "Escape",
      "Leave the stretch",
      () => editing.set({ from: null }),
      () => editing.from !== null,
    );
  }
  const jump = button("Next doubtful", () => nextDoubtful(1), { title: `Next doubtful beat (${doubtfulKey})` });
  mode.panel.append(...panelOf(player, editing, { actions, jump, goTo, mayEdit }));
  editing.load();
  document.addEventListener("realigned", () => editing.load());
}

function panelOf(player, editing, { actions, jump, goTo, mayEdit }) {
  const onchange = () => share.reportValidity() && editing.setOutlierShare(share.valueAsNumber / 100);
  const share = element("input", {
    type: "number",
    min: 5,
    max: 100,
    step: "any",
    required: true,
    disabled: !mayEdit,
    onchange,
  });
  const title = "An interval that differs from the one before by more than this is rejected.";
  const figures = element("dl", { class: "facts" });
  const error = element("p", { class: "notice bad", role: "alert", hidden: true });
  const list = element("ul", { class: "history", "aria-label": "Corrections" });
  let shown;

  function entry(correction) {
    const { time_s, author, created_at } = correction;
    const text = correctionText(correction);
    return element(
      "li",
      {},
      mayEdit ? button("Undo", () => editing.undo(correction), { "aria-label": `Undo: ${text}` }) : "",
      element(
        "div",
        {},
        button(text, () => goTo(time_s, false), { class: "link" }),
      ),
      element("span", { class: "muted" }, `${author ?? "Someone"}, ${dateText(created_at)}`),
    );
  }

  editing.addEventListener("change", () => {
    const { review } = editing;
    error.hidden = !editing.error;
    error.textContent = editing.error;
    if (review === shown || !review) return;
    shown = review;
    share.value = Math.round(review.outlier_share * 1000) / 10;
    const facts = {
      Beats: review.beats,
      Usable: `${Math.round(review.usable_fraction * 100)}%`,
      Doubtful: review.doubtful_s.length,
      Corrections: review.corrections.length,
    };
    figures.replaceChildren(
      ...Object.entries(facts).flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, `${value}`)]),
    );
    list.replaceChildren(...review.corrections.slice(-LISTED).reverse().map(entry));
  });
  const hint = mayEdit
    ? "On the ECG lane: double-click to add a beat, drag one to move it (with Alt, without snapping), Shift-drag to exclude."
    : "Researchers can correct the beats.";
  const beside = element("div", {}, figures, element("label", { title }, "Outlier share, % ", share));
  return [
    error,
    row(jump, ...actions),
    element("div", { class: "beat-summary" }, poincare(player, editing, goTo), beside),
    element("p", { class: "muted" }, hint),
    list,
  ];
}
