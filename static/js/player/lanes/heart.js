/** The ECG with its beats, and the curve of inter-beat intervals. */

import { lastAtOrBefore } from "../frames.js";
import { Feed } from "./feed.js";
import { caption, envelope, strokeCurve, wash } from "./paint.js";

const BEAT_PX = 4;

/** The range of `values` without the outermost `share`, so that one artefact does not flatten the rest. */
function range(values, share) {
  const sorted = Float64Array.from(values.filter((value) => value !== null)).sort();
  const cut = Math.floor(sorted.length * share);
  return [sorted[cut], sorted[sorted.length - 1 - cut]];
}

function shadeUnusable(surface, usable) {
  let from = surface.start;
  for (const [start, end] of [...usable, [surface.end, surface.end]]) {
    if (start > from) wash(surface, from, start, surface.colours.edge, 0.25);
    from = Math.max(from, end);
  }
}

export function install(player) {
  const { setup, timeline } = player;
  if (!setup.heart_url) return;
  const heart = new Feed(setup.heart_url, timeline);
  player.heart = heart;
  const tall = setup.video ? 1 : 3;
  const ranges = {};
  heart.addEventListener("loaded", () => {
    const { ecg, ibi } = heart.data;
    ranges.ecg = ecg && range([...ecg.low, ...ecg.high], 0.001);
    const [low, high] = range(ibi?.ibi_ms.filter((_, index) => ibi.kept[index]) ?? [], 0);
    ranges.ibi = low ? [Math.floor(low / 50) * 50, Math.floor(high / 50) * 50 + 50] : [400, 1200];
  });

  timeline.addLane({
    id: "ecg",
    label: "ECG",
    height: 56 * tall,
    order: 50,
    draw(surface) {
      if (!heart.data) return;
      const { ctx, x, width, height, colours } = surface;
      const { ecg, beats_s, usable_s } = heart.data;
      shadeUnusable(surface, usable_s);
      if (ecg) {
        const [low, high] = ranges.ecg;
        envelope(
          surface,
          ecg,
          (value) => height - 3 - ((value - low) / (high - low || 1)) * (height - 12),
          colours.muted,
        );
      }
      if (!beats_s || (x(beats_s.at(-1)) - x(beats_s[0])) / beats_s.length < BEAT_PX) {
        return caption(surface, `${ecg ? "" : "This file has beats but no trace. "}Zoom in to see the beats`, -6, 8);
      }
      ctx.fillStyle = colours.accent;
      const shown = beats_s.map(x).filter((at) => at > -3 && at < width + 3);
      if (ecg) ctx.fill(new Path2D(shown.map((at) => `M${at - 3} 1h6l-3 6z`).join("")));
      else for (const at of shown) ctx.fillRect(at, 6, 1, height - 12);
    },
  });

  timeline.addLane({
    id: "ibi",
    label: "IBI (ms)",
    height: 46 * tall,
    order: 51,
    hover({ time, perPixel }) {
      const ibi = heart.data?.ibi;
      const index = ibi ? lastAtOrBefore(ibi.time_s, time) + 1 : 0;
      if (!(ibi?.time_s[index] - time < Math.max(2, 4 * perPixel))) return undefined;
      return { title: `${Math.round(ibi.ibi_ms[index])} ms${ibi.kept[index] ? "" : ", rejected"}` };
    },
    draw(surface) {
      if (!heart.data?.ibi) return;
      const { ctx, x, height, colours } = surface;
      const { ibi, usable_s } = heart.data;
      const [low, high] = ranges.ibi;
      const y = (ms) => Math.max(3, Math.min(height - 3, height - 3 - ((ms - low) / (high - low)) * (height - 6)));
      const starts = usable_s.map((span) => span[0]);
      shadeUnusable(surface, usable_s);
      ctx.beginPath();
      ctx.fillStyle = colours.bad;
      let joined = null;
      const [first, last] = [surface.start, surface.end].map((time) => lastAtOrBefore(ibi.time_s, time));
      for (let index = Math.max(0, first); index <= last + 1 && index < ibi.time_s.length; index++) {
        const time = ibi.time_s[index];
        const [span, at, level] = [lastAtOrBefore(starts, time), x(time), y(ibi.ibi_ms[index])];
        if (ibi.kept[index]) ctx[span === joined ? "lineTo" : "moveTo"](at, level);
        else ctx.fillRect(at - 2, level - 2, 4, 4);
        joined = ibi.kept[index] ? span : null;
      }
      strokeCurve(ctx, surface.width / (last - first), colours.accent);
      caption(surface, `${high}`, -4, 7);
      caption(surface, `${low}`, -4, height - 7);
    },
  });
}
