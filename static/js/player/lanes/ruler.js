/** The time axis. Close up, it shows each frame. */

import { clockText } from "../format.js";
import { wash } from "./paint.js";

const STEPS_S = [0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 86400];
const LABEL_PX = 70;
const FRAME_PX = 5;

export function install({ timeline, clock }) {
  timeline.addLane({
    id: "ruler",
    label: "Time",
    height: 19,
    order: 0,
    draw(surface) {
      const { ctx, x, start, end, width, height, colours } = surface;
      if (clock.limit?.loop) wash(surface, clock.limit.start, clock.limit.end, colours.accent, 0.25);
      const step = STEPS_S.find((seconds) => x(seconds) - x(0) >= LABEL_PX) ?? STEPS_S.at(-1);
      ctx.font = "11px system-ui, sans-serif";
      ctx.fillStyle = colours.muted;
      for (let index = Math.floor(start / step); index * step <= end; index++) {
        const at = Math.round(x(index * step));
        ctx.fillRect(at, 3, 1, height);
        ctx.fillText(clockText(index * step, step < 1 ? 1 : 0), at + 4, 8);
      }
      const [first, last] = [start, end].map((time) => clock.frames.indexAt(time));
      if ((last - first) * FRAME_PX > width) return;
      for (let frame = first; frame <= last; frame++) ctx.fillRect(x(clock.frames.start(frame)), height - 3, 1, 3);
    },
  });
}
