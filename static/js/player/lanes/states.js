/** The lane of onsets being edited, and read-only lanes to compare it with. */

import { dragging } from "../editing.js";
import { markText } from "../format.js";
import { band, caption } from "./paint.js";

/** @param {(onset: object) => number} [endOf] where an onset's band ends, if not at the next onset */
export function addStateLane(player, endOf) {
  const { setup, sheet, clock, timeline } = player;
  const drag = dragging(player, () => sheet.onsets);
  sheet.addEventListener("change", () => timeline.redraw());
  return timeline.addLane({
    id: "states",
    label: setup.review ? "Ground truth" : "State",
    height: 34,
    order: 10,
    press: drag.press,
    hover: drag.hover,
    draw(surface) {
      const { ctx, x, height, colours } = surface;
      const onsets = drag.shown();
      const { selected } = sheet;
      if (!onsets.length && !endOf)
        caption(surface, "No state yet. Press a state's key where it begins.", 10, height / 2);
      for (const [index, onset] of onsets.entries()) {
        const end = endOf?.(onset) ?? onsets[index + 1]?.time_s ?? clock.duration;
        band(surface, onset.time_s, end, player.state(onset.value), 4);
      }
      ctx.fillStyle = colours.text;
      for (const { id, time_s } of onsets) {
        const at = x(time_s);
        ctx.fillRect(at - 1, 2, 2, height - 4);
        if (id === selected?.id) ctx.fill(new Path2D(`M${at - 7} 0h14l-7 9zM${at - 7} ${height}h14l-7 -9z`));
      }
    },
  });
}

/**
 * Someone else's onsets, with a notch for each of their other `marks`.
 * @param {{id: string, label: string, onsets: {onset_s: number, state: string}[], marks?: object[]}} lane
 */
export function addComparisonLane(player, { id, label, onsets, marks = [], order = 20 }) {
  const notes = marks.filter((mark) => mark.kind !== "onset");
  return player.timeline.addLane({
    id,
    label,
    order,
    height: 21,
    hover({ time, perPixel }) {
      const note = notes.find((mark) => Math.abs(mark.time_s - time) < 5 * perPixel);
      const onset = onsets.findLast(({ onset_s }) => onset_s <= time);
      const text = note ? markText(player, note) : onset && player.state(onset.state).label;
      return text && { title: `${label}: ${text}` };
    },
    draw(surface) {
      for (const [index, { onset_s, state }] of onsets.entries()) {
        band(surface, onset_s, onsets[index + 1]?.onset_s ?? player.clock.duration, player.state(state));
      }
      surface.ctx.fillStyle = surface.colours.text;
      for (const { time_s } of notes) surface.ctx.fill(new Path2D(`M${surface.x(time_s) - 4} 0h8l-4 6z`));
    },
  });
}
