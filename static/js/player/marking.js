/** Marking onsets wherever the state changes. */

import { addEditingKeys, place } from "./editing.js";
import { clockText, markText } from "./format.js";
import { addStateLane } from "./lanes/states.js";
import { addPalette } from "./palette.js";

export function install(player) {
  const { setup, clock, sheet, keys, say } = player;
  addStateLane(player);
  const choices = setup.states.map((state) => ({ ...state, run: () => place(player, "onset", state.name) }));
  addPalette(player, choices, () => {
    const onset = sheet.onsets.findLast((mark) => mark.time_s <= clock.time + 0.0006);
    return choices.find((choice) => choice.name === onset?.value);
  });
  addEditingKeys(player);

  /** Several marks can share a frame, so from a selected mark the step is to its neighbour in the list. */
  function jump(step) {
    const { marks, selected } = sheet;
    const frame = (mark) => clock.frames.indexAt(mark.time_s);
    let mark;
    if (selected && frame(selected) === clock.index) mark = marks[marks.indexOf(selected) + step];
    else if (step > 0) mark = marks.find((other) => frame(other) >= clock.index);
    else mark = marks.findLast((other) => frame(other) <= clock.index);
    if (!mark) return say(step > 0 ? "No later mark." : "No earlier mark.");
    clock.pause();
    clock.seek(mark.time_s);
    sheet.select(mark);
    say(`${markText(player, mark)} at ${clockText(mark.time_s, 2)}`);
  }
  keys.add({ keys: "[", label: "Previous mark", group: "Go", repeats: true, run: () => jump(-1) });
  keys.add({ keys: "]", label: "Next mark", group: "Go", repeats: true, run: () => jump(1) });
}
