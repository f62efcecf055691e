/** Drawing that the ECG preview and the alignment overlay share. */

import { envelope } from "../player/lanes/paint.js";

/** What sorted `spans` leave of the time from `start` to `end`. */
export function gaps(spans, start, end) {
  const edges = [start, ...spans.flat(), end];
  return edges.flatMap((from, index) => (index % 2 === 0 && edges[index + 1] > from ? [[from, edges[index + 1]]] : []));
}

/** A trace that fills the surface below `top`, scaled without its outermost share `trim`. */
export function drawTrace(surface, trace, colour, { top = 3, trim = 0.002 } = {}) {
  const sorted = Float64Array.from([...trace.low, ...trace.high].filter((value) => value !== null)).sort();
  const cut = Math.floor(sorted.length * trim);
  const [low, high] = [sorted[cut], sorted[sorted.length - 1 - cut]];
  const share = (value) => (high > low ? (value - low) / (high - low) : 0.5);
  envelope(surface, trace, (value) => surface.height - 3 - share(value) * (surface.height - 3 - top), colour);
}
