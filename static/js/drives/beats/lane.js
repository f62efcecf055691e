/** The editor's layer over the ECG lane. */

import { band, wash } from "../../player/lanes/paint.js";

const REACH_PX = 7;
const DRAG_PX = 3;
// Zoomed out further, a pixel is too coarse to say which beat is meant.
const COARSEST_S = 0.06;

export function editorLayer(player, editing, mode, mayEdit) {
  const { heart, timeline, clock, say } = player;
  /** @type {{from?: number, to: number} | null} the stretch or the beat that is being dragged */
  let held = null;
  const hold = (now) => {
    held = now;
    timeline.redraw();
  };
  const near = ({ time, perPixel }) =>
    (perPixel > COARSEST_S ? [] : (heart.data?.beats_s ?? []))
      .filter((beat) => Math.abs(beat - time) <= REACH_PX * perPixel)
      .sort((a, b) => Math.abs(a - time) - Math.abs(b - time))[0];
  const dragging = (pressed, shape, release) => ({
    move(point) {
      if (held || Math.abs(point.x - pressed.x) >= DRAG_PX) hold(shape(point));
    },
    release(point) {
      if (held) release(point).then(() => hold(null));
    },
    cancel: () => hold(null),
  });

  function draw(surface) {
    const { ctx, x, start, end, height, colours } = surface;
    const corrections = editing.review?.corrections ?? [];
    for (const { action, time_s, to_s } of corrections) {
      if (action !== "exclude") continue;
      wash(surface, time_s, to_s, colours.warn, 0.14);
      band({ ...surface, height: 14 }, time_s, to_s, { colour: "#f0c060", label: "Excluded" }, 0);
    }
    if (!mode.on()) return;
    const sign = (time, text, colour, y) => {
      ctx.fillStyle = colour;
      if (time >= start && time <= end) ctx.fillText(text, x(time), y);
    };
    ctx.textAlign = "center";
    ctx.font = "bold 14px system-ui, sans-serif";
    for (const time of editing.review?.doubtful_s ?? [])
      sign(time + (9 * (end - start)) / surface.width, "?", colours.bad, 9);
    for (const { action, time_s, to_s } of corrections) {
      if (action === "delete") sign(time_s, "×", colours.bad, height - 8);
      else if (action !== "exclude") sign(to_s ?? time_s, action === "add" ? "+" : "↔", colours.good, height - 8);
    }
    if (editing.from !== null) wash(surface, ...[editing.from, clock.time].sort((a, b) => a - b), colours.warn, 0.3);
    if (held?.from !== undefined)
      wash(surface, Math.min(held.from, held.to), Math.max(held.from, held.to), colours.warn, 0.3);
    const beat = held && held.from === undefined ? held.to : editing.selected;
    if (beat === null) return;
    ctx.strokeStyle = colours.accent;
    ctx.lineWidth = 1.5;
    ctx.strokeRect(x(beat) - 6, 1, 12, height - 2);
  }

  clock.addEventListener("time", () => editing.from !== null && timeline.redraw());
  return {
    draw,
    hover: (point) =>
      mode.on() && near(point) !== undefined ? { cursor: mayEdit ? "ew-resize" : "pointer" } : undefined,
    press(pressed) {
      if (!mode.on()) return undefined;
      if (mayEdit && pressed.event.shiftKey) {
        const from = pressed.time;
        return dragging(
          pressed,
          ({ time }) => ({ from, to: time }),
          ({ time }) => editing.exclude(from, time),
        );
      }
      const beat = near(pressed);
      editing.set({ selected: beat ?? null });
      if (beat === undefined) return undefined;
      clock.pause();
      if (!mayEdit) return {};
      const to = ({ time }) => beat + time - pressed.time;
      return dragging(
        pressed,
        (point) => ({ to: to(point) }),
        (point) => editing.move(to(point), !point.event.altKey),
      );
    },
    doubleClick({ time, perPixel, event }) {
      if (!mode.on() || !mayEdit) return false;
      if (perPixel > COARSEST_S) say("Zoom in to add a beat.");
      else editing.add(time, !event.altKey);
      return true;
    },
  };
}
