/** What onsets, events and comments share: placing, dragging, nudging and deleting. */

import { changeText, clockText, markText } from "./format.js";
import { preferences } from "./preferences.js";

const REACH_PX = 6;
const DRAG_PX = 3;

/** Mark the frame on the screen or, while playing, the one that was there a reaction time ago. */
export function place(player, kind, value) {
  const { clock, sheet, say } = player;
  const allowance = clock.playing ? preferences.reaction_s : 0;
  const change = sheet.placing(kind, clock.snap(clock.shownTime() - allowance * clock.rate), value);
  const note = allowance ? `${allowance} s allowed for reaction at ${clock.rate}×` : "";
  if (sheet.edit([change], { note })) say(`${markText(player, change.after)} at ${clockText(change.after.time_s, 2)}`);
}

/** A segment's answer belongs to its segment. */
export function movable({ setup, sheet }, mark) {
  return sheet.editable && !(setup.segments && ["onset", setup.segments.kind].includes(mark.kind));
}

/** The frame nearest to `time` that `mark` can move to: an onset stays between its neighbours. */
function room({ clock, sheet }, mark, time) {
  if (mark.kind !== "onset") return clock.snap(time);
  const { onsets } = sheet;
  const before = onsets.findLast((other) => other.time_s < mark.time_s)?.time_s ?? -Infinity;
  const after = onsets.find((other) => other.time_s > mark.time_s)?.time_s ?? Infinity;
  let snapped = clock.snap(time);
  if (snapped <= before) snapped = clock.snap(before, 1);
  if (snapped >= after) snapped = clock.snap(after, -1);
  return snapped > before && snapped < after ? snapped : mark.time_s;
}

export function move(player, mark, time, joins = false) {
  const time_s = room(player, mark, time);
  player.sheet.edit([{ before: mark, after: { ...mark, time_s } }], { joins });
  player.clock.seek(time_s);
}

/** The pointer hooks of a lane whose `marks()` can be dragged, and `shown()`, those marks with the drag applied. */
export function dragging(player, marks) {
  const { clock, sheet, timeline } = player;
  let held = null;
  const near = ({ time, perPixel }) =>
    marks()
      .filter((mark) => Math.abs(mark.time_s - time) <= REACH_PX * perPixel)
      .sort((a, b) => Math.abs(a.time_s - time) - Math.abs(b.time_s - time))[0];
  const hold = (mark) => {
    held = mark;
    timeline.redraw();
  };
  return {
    near,
    shown: () => marks().map((mark) => (mark.id === held?.id ? held : mark)),
    hover(point) {
      const mark = near(point);
      return mark && { cursor: movable(player, mark) ? "ew-resize" : "pointer", title: markText(player, mark) };
    },
    press(pressed) {
      const mark = near(pressed);
      if (!mark) return undefined;
      clock.pause();
      clock.seek(mark.time_s);
      sheet.select(mark);
      return {
        move(point) {
          if (!movable(player, mark) || (!held && Math.abs(point.x - pressed.x) < DRAG_PX)) return;
          hold({ ...mark, time_s: room(player, mark, mark.time_s + point.time - pressed.time) });
          clock.seek(held.time_s);
        },
        release() {
          if (held) move(player, mark, held.time_s);
          hold(null);
        },
        cancel: () => hold(null),
      };
    },
  };
}

export function addEditingKeys(player) {
  const { clock, sheet, keys, say } = player;
  const withSelected = (act) => (event) => {
    const mark = sheet.selected;
    if (mark) act(mark, event);
    else say("No mark is selected. Go to one with [ or ].");
  };
  const nudge = (to) =>
    withSelected((mark, event) => {
      if (!movable(player, mark)) return say("This mark cannot be moved.");
      clock.pause();
      move(player, mark, to(mark.time_s), event.repeat);
    });
  const remove = withSelected((mark) => {
    const answer = (other) => other.time_s === mark.time_s && !movable(player, other);
    const gone = movable(player, mark) ? [mark] : sheet.marks.filter(answer);
    const changes = gone.map((before) => ({ before, after: null }));
    if (sheet.edit(changes)) say(changeText(player, changes[0]));
  });
  const revert = (how) => () => {
    const changes = sheet[how]();
    say(changes ? changeText(player, changes.at(-1)) : `Nothing to ${how}.`);
  };
  const add = (names, label, run, repeats) => keys.add({ keys: names, label, group: "Edit", run, repeats });
  for (const [key, label, to] of [
    [",", "Nudge the mark a frame back", (time) => clock.snap(time, -1)],
    [".", "Nudge it a frame on", (time) => clock.snap(time, 1)],
    ["<", "Nudge it a second back", (time) => time - 1],
    [">", "Nudge it a second on", (time) => time + 1],
    ["S", "Move it to the cursor", () => clock.time],
  ]) {
    add(key, label, nudge(to), key !== "S");
  }
  add(["Delete", "Backspace"], "Delete it", remove);
  add("Ctrl+Z", "Undo", revert("undo"));
  add(["Ctrl+Y", "Ctrl+Shift+Z"], "Redo", revert("redo"));
}
