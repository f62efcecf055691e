/** Each interval against the next. Those in the timeline's view stand out, and a click goes to that beat. */

import { element } from "../../dom.js";
import { prepare } from "../../player/timeline.js";

const SIZE = 150;
const [LEFT, BOTTOM, PAD] = [32, 16, 4];
const REACH_PX = 8;

export function poincare({ timeline }, editing, goTo) {
  const label = "Poincaré plot: each interval against the next, in ms";
  const canvas = element("canvas", { class: "poincare", role: "img", "aria-label": label, title: label });
  const [width, height] = [LEFT + SIZE + PAD, PAD + SIZE + BOTTOM];
  Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  let points = [];

  function draw() {
    if (!editing.review || !canvas.offsetParent) return;
    const { time_s, ibi_ms, next_ms, kept } = editing.review.poincare;
    const { colours, start, end } = timeline;
    const ctx = prepare(canvas, width, height);
    // The axes fit the kept intervals; rejected ones beyond them stand at the edge.
    const sound = [ibi_ms, next_ms].flatMap((values) => values.filter((_, index) => kept[index]));
    const [least, most] = sound.length ? [Math.min(...sound), Math.max(...sound)] : [400, 1200];
    const [low, high] = [Math.floor((least - 50) / 100) * 100, Math.ceil((most + 50) / 100) * 100];
    const share = (ms) => Math.max(0, Math.min(1, (ms - low) / (high - low)));
    points = time_s.map((time, index) => ({
      time,
      kept: kept[index],
      x: LEFT + share(ibi_ms[index]) * SIZE,
      y: PAD + (1 - share(next_ms[index])) * SIZE,
    }));
    ctx.strokeStyle = colours.line;
    ctx.stroke(new Path2D(`M${LEFT} ${PAD + SIZE}h${SIZE}v${-SIZE}h${-SIZE}zl${SIZE} ${-SIZE}`));
    ctx.font = "11px system-ui, sans-serif";
    ctx.fillStyle = colours.muted;
    ctx.textAlign = "left";
    ctx.fillText("IBI, ms", LEFT + 2, height - 6);
    ctx.textAlign = "right";
    ctx.fillText(high, LEFT + SIZE, height - 6);
    ctx.fillText(high, LEFT - 3, PAD + 5);
    ctx.fillText("next", LEFT - 3, PAD + SIZE / 2);
    ctx.fillText(low, LEFT - 3, PAD + SIZE - 4);
    for (const shown of [false, true]) {
      for (const { time, kept, x, y } of points) {
        if (shown !== (time >= start && time <= end)) continue;
        ctx.globalAlpha = shown || !kept ? 1 : 0.45;
        ctx.fillStyle = shown ? colours.accent : colours.edge;
        ctx.strokeStyle = colours.bad;
        if (kept) ctx.fillRect(x - 1.25, y - 1.25, 2.5, 2.5);
        else ctx.stroke(new Path2D(`M${x - 2.5} ${y - 2.5}l5 5m0 -5l-5 5`));
      }
    }
  }

  let request = 0;
  function redraw() {
    cancelAnimationFrame(request);
    request = requestAnimationFrame(draw);
  }
  canvas.addEventListener("click", ({ offsetX, offsetY }) => {
    const away = ({ x, y }) => Math.hypot(x - offsetX, y - offsetY);
    const [nearest] = points.filter((point) => away(point) <= REACH_PX).sort((a, b) => away(a) - away(b));
    if (nearest) goTo(nearest.time);
  });
  editing.addEventListener("change", redraw);
  timeline.addEventListener("view", redraw);
  document.addEventListener("themechange", redraw);
  return canvas;
}
