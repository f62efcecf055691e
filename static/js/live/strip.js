/** The scrolling ECG with its beats. */

import { clockText } from "../player/format.js";
import { label, line, painter, upright } from "./canvas.js";

const FULL_SCALE = 1000;
// The strip glides towards the latest sample, and is never further behind it than this.
const GLIDE_S = 1;
const calm = matchMedia("(prefers-reduced-motion: reduce)");

export function showStrip({ strip_s: spanS }, feed) {
  let edgeS = 0;
  let frame = 0;
  const paint = painter("strip", (pen, width, height, colours) => {
    const strip = feed.strip;
    if (!strip) {
      const text = feed.over ? "The signal is with the drive." : "No signal has come yet.";
      return label(
        pen,
        feed.over && !feed.lastS ? "Nothing was recorded." : text,
        width / 2,
        height / 2,
        colours.muted,
      );
    }
    const floor = height - 18;
    const x = (timeS) => (width - 2) * (1 - (edgeS - timeS) / spanS);
    for (let second = Math.max(Math.ceil(edgeS - spanS), 0); second <= edgeS; second++) {
      upright(pen, x(second), 0, floor, colours.line);
      if (second % 2 === 0) label(pen, clockText(second, 0), x(second), height - 7, colours.muted);
    }
    pen.globalAlpha = feed.current || feed.over ? 1 : 0.35;
    const low = Math.min(0, ...strip.trace) < -FULL_SCALE / 2 ? -FULL_SCALE : -FULL_SCALE / 2;
    const high = Math.max(0, ...strip.trace) > FULL_SCALE / 2 ? FULL_SCALE : FULL_SCALE / 2;
    const y = (level) => 14 + ((floor - 16) * (high - level)) / (high - low);
    const points = strip.trace.map((level, at) => level !== null && [x(strip.start_s + at / strip.rate_hz), y(level)]);
    line(pen, points, colours.text, 1.25);
    for (const beatS of strip.beats_s) {
      if (!strip.rate_hz) upright(pen, x(beatS), 14, floor, colours.text, 2);
      label(pen, "▼", x(beatS), 7, colours.accent);
    }
  });

  const glide = (before) => (now) => {
    const latestS = feed.strip.end_s;
    const gliding = feed.speed === 1 && !calm.matches && !feed.over;
    edgeS = gliding
      ? Math.min(Math.max(edgeS + Math.max(now - before, 0) / 1000, latestS - GLIDE_S), latestS)
      : latestS;
    paint();
    frame = edgeS < latestS ? requestAnimationFrame(glide(now)) : 0;
  };
  feed.addEventListener("change", () => {
    if (!feed.strip) paint();
    else if (!frame) frame = requestAnimationFrame(glide(performance.now()));
  });
}
