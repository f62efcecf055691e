/** A canvas that is sharp at any size and follows the theme. */

import { themeColour } from "../dom.js";

const readColours = () =>
  Object.fromEntries(["text", "muted", "line", "sunken", "accent", "bad"].map((name) => [name, themeColour(name)]));

/**
 * @param {string} id
 * @param {(pen: CanvasRenderingContext2D, width: number, height: number, colours: Record<string, string>) => void} draw
 * @returns {() => void} draws it again
 */
export function painter(id, draw) {
  const canvas = document.getElementById(id);
  let colours = readColours();
  const paint = () => {
    const { clientWidth: width, clientHeight: height } = canvas;
    const [across, down] = [width, height].map((size) => Math.round(size * devicePixelRatio));
    if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
    const pen = canvas.getContext("2d");
    pen.reset();
    pen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(pen, { font: "12px system-ui, sans-serif", lineJoin: "round", textBaseline: "middle" });
    draw(pen, width, height, colours);
  };
  new ResizeObserver(paint).observe(canvas);
  addEventListener(
    "themechange",
    () => {
      colours = readColours();
      paint();
    },
    true,
  );
  return paint;
}

/** A line through `[x, y]` points that breaks wherever one is null. */
export function line(pen, points, colour, width = 1) {
  pen.beginPath();
  let down = false;
  for (const point of points) {
    if (point) pen[down ? "lineTo" : "moveTo"](...point);
    down = Boolean(point);
  }
  Object.assign(pen, { strokeStyle: colour, lineWidth: width });
  pen.stroke();
}

export function upright(pen, x, top, bottom, colour, width = 1) {
  line(
    pen,
    [top, bottom].map((y) => [x, y]),
    colour,
    width,
  );
}

export function label(pen, text, x, y, colour, textAlign = "center") {
  Object.assign(pen, { fillStyle: colour, textAlign });
  pen.fillText(text, x, y);
}
