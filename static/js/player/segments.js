/** Interval mode: the video stops at the end of each fixed segment, and an answer plays the next. */

import { element } from "../dom.js";
import { addEditingKeys } from "./editing.js";
import { addStateLane } from "./lanes/states.js";
import { addPalette } from "./palette.js";

export function install(player) {
  const { setup, clock, sheet, keys, say, part } = player;
  const { length_s, count, kind, answers } = setup.segments;
  const startOf = (index) => Number((index * length_s).toFixed(6));
  const endOf = (index) => (index === count - 1 ? clock.duration : startOf(index + 1));
  const current = () => Math.min(count - 1, Math.floor((clock.time + 1e-6) / length_s));
  const markOf = (index, wanted) => sheet.marks.find((mark) => mark.kind === wanted && mark.time_s === startOf(index));
  // A frame that straddles the boundary belongs to the segment before.
  const firstFrame = (index) => clock.snap(startOf(index), clock.snap(startOf(index)) < startOf(index) - 1e-6 ? 1 : 0);

  function open(index, play) {
    clock.limit = null;
    clock.seek(firstFrame(Math.max(0, Math.min(count - 1, index))));
    if (play) clock.play();
  }

  function answer({ state, value }) {
    const index = current();
    const changes = [sheet.placing("onset", startOf(index), state)];
    if (value !== undefined) changes.push(sheet.placing(kind, startOf(index), value));
    else if (markOf(index, kind)) changes.push({ before: markOf(index, kind), after: null });
    if (!sheet.edit(changes)) return;
    const unanswered = [...Array(count).keys()].filter((other) => !markOf(other, "onset"));
    if (unanswered.length) return open(unanswered.find((other) => other > index) ?? unanswered[0], true);
    clock.pause();
    say("Every segment has an answer. Submit with Ctrl+Enter.");
  }

  const asChoice = (state) => ({ ...state, state: state.name });
  const scale = answers.map((entry) => ({ ...player.state(entry.state), ...entry, key: String(entry.value) }));
  const unratable = { ...asChoice(setup.states.at(-1)), key: kind === "level" ? "9" : "0" };
  const choices = (kind ? [...scale, unratable] : setup.states.map(asChoice)).map((choice) => ({
    ...choice,
    run: () => answer(choice),
  }));
  addPalette(player, choices, () => {
    const [onset, value] = [markOf(current(), "onset"), markOf(current(), kind)?.value];
    return choices.find((choice) => choice.state === onset?.value && choice.value === value);
  });
  addEditingKeys(player);

  const lane = addStateLane(player, (onset) => endOf(Math.round(onset.time_s / length_s)));
  lane.layers.push({
    draw({ ctx, x, height, colours }) {
      ctx.fillStyle = colours.edge;
      if (x(length_s) - x(0) < 4) return;
      for (let index = 1; index < count; index++) ctx.fillRect(x(startOf(index)), 0, 1, height);
    },
  });

  const heading = element("p", { class: "segment" });
  part("palette").before(heading);
  const update = () => {
    const index = current();
    if (!clock.limit?.loop) clock.limit = { start: firstFrame(index), end: endOf(index), loop: false };
    const text = `Segment ${index + 1} of ${count} · ${count - sheet.onsets.length} to answer`;
    if (heading.textContent !== text) heading.textContent = text;
  };
  clock.addEventListener("time", update);
  sheet.addEventListener("change", update);
  keys.add({ keys: "[", label: "Previous segment", group: "Go", run: () => open(current() - 1) });
  keys.add({ keys: "]", label: "Next segment", group: "Go", run: () => open(current() + 1) });
  keys.add({ keys: "Enter", label: "Play the segment again", group: "Play", run: () => open(current(), true) });
}
