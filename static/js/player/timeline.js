/** Lanes on one zoomable time axis. Each is a canvas; the cursor lies over them, so playing redraws nothing. */

import { element, themeColour } from "../dom.js";

const SHORTEST_VIEW_S = 0.5;
const COLOURS = ["text", "muted", "line", "edge", "surface", "sunken", "accent", "good", "warn", "bad"];

/**
 * @typedef {object} Surface what `draw` gets, in CSS pixels
 * @property {CanvasRenderingContext2D} ctx
 * @property {number} width
 * @property {number} height
 * @property {number} start
 * @property {number} end
 * @property {(time: number) => number} x
 * @property {Record<string, string>} colours the theme's
 *
 * @typedef {{time: number, x: number, y: number, perPixel: number, event: MouseEvent}} Point
 *
 * @typedef {object} Layer the topmost one that answers a pointer hook takes it; otherwise a press moves the cursor
 * @property {(surface: Surface) => void} [draw]
 * @property {(point: Point) => {move?: Function, release?: Function, cancel?: Function} | undefined} [press]
 * @property {(point: Point) => {cursor?: string, title?: string} | undefined} [hover]
 * @property {(point: Point) => boolean | undefined} [doubleClick]
 *
 * @typedef {Layer & {id: string, label: string, height: number, order: number, layers?: Layer[]}} Lane
 */

/** Fires `view` when `start` or `end` change, `lanes` when lanes come or go, and `hover` with a Point or null. */
export class Timeline extends EventTarget {
  /** @type {Lane[]} */
  lanes = [];
  start = 0;
  width = 1;
  #dragging = false;
  #request = 0;
  #colours;

  constructor(root, clock) {
    super();
    this.root = root;
    this.clock = clock;
    this.end = clock.duration;
    this.cursor = element("div", { class: "cursor" });
    const track = root.appendChild(element("div", { class: "cursor-track" }, this.cursor));
    new ResizeObserver(() => {
      this.width = Math.max(1, track.clientWidth);
      this.show(this.start, this.end);
    }).observe(track);
    clock.addEventListener("time", () => this.#follow());
    document.addEventListener("themechange", () => {
      this.#colours = undefined;
      this.redraw();
    });
  }

  get colours() {
    this.#colours ??= Object.fromEntries(COLOURS.map((name) => [name, themeColour(name)]));
    return this.#colours;
  }

  x = (time) => ((time - this.start) / (this.end - this.start)) * this.width;

  /** @param {Lane} lane lanes stand by `order`: states 10, raters 20, self-reports 30, cues 40, the heart 50 */
  addLane(lane) {
    this.removeLane(lane.id);
    lane.layers ??= [];
    lane.canvas = element("canvas", { role: "img", "aria-label": `${lane.label} lane` });
    const style = `order: ${lane.order}; height: ${lane.height}px`;
    const label = element("span", { title: lane.label }, lane.label);
    lane.row = this.root.appendChild(
      element("div", { class: "lane", "data-lane": lane.id, style }, label, lane.canvas),
    );
    this.lanes.push(lane);
    this.#listen(lane);
    this.redraw();
    this.dispatchEvent(new Event("lanes"));
    return lane;
  }

  lane(id) {
    return this.lanes.find((lane) => lane.id === id);
  }

  removeLane(id) {
    this.lane(id)?.row.remove();
    this.lanes = this.lanes.filter((lane) => lane.id !== id);
  }

  show(start, end) {
    const { duration } = this.clock;
    const length = Math.min(duration, Math.max(SHORTEST_VIEW_S, end - start));
    this.start = Math.max(0, Math.min(duration - length, start));
    this.end = this.start + length;
    this.redraw();
    this.#placeCursor();
    this.dispatchEvent(new Event("view"));
  }

  /** Make the view `factor` times as long, keeping `around` where it is on the screen. */
  zoom(factor, around = this.clock.time) {
    const kept = Math.max(factor, SHORTEST_VIEW_S / (this.end - this.start));
    this.show(around - (around - this.start) * kept, around + (this.end - around) * kept);
  }

  redraw() {
    this.#request ||= requestAnimationFrame(() => {
      this.#request = 0;
      for (const lane of this.lanes) if (!lane.row.hidden) this.#draw(lane);
    });
  }

  #draw(lane) {
    const { width, start, end, x, colours } = this;
    const height = lane.height - 1;
    const ctx = prepare(lane.canvas, width, height);
    for (const layer of [lane, ...lane.layers]) {
      ctx.save();
      layer.draw?.({ ctx, width, height, start, end, x, colours });
      ctx.restore();
    }
  }

  #follow() {
    const { time, playing } = this.clock;
    const length = this.end - this.start;
    if (!this.#dragging && (time < this.start || time > this.end)) {
      const start = time - length * (playing ? 0.1 : 0.5);
      this.show(start, start + length);
    }
    this.#placeCursor();
  }

  #placeCursor() {
    this.cursor.style.transform = `translateX(${this.x(this.clock.time)}px)`;
  }

  #listen(lane) {
    const { canvas } = lane;
    const pointOf = (event) => {
      const box = canvas.getBoundingClientRect();
      const x = event.clientX - box.left;
      const perPixel = (this.end - this.start) / this.width;
      return { x, y: event.clientY - box.top, time: this.start + x * perPixel, perPixel, event };
    };
    const offer = (hook, point) => {
      for (const layer of [lane, ...lane.layers].reverse()) {
        const answer = layer[hook]?.(point);
        if (answer) return answer;
      }
    };
    const hover = (detail) => this.dispatchEvent(new CustomEvent("hover", { detail }));
    let drag;
    const finish = (how) => (event) => {
      drag?.[how]?.(pointOf(event));
      drag = undefined;
      this.#dragging = false;
    };
    canvas.addEventListener("pointerdown", (event) => {
      if (event.button !== 0) return;
      canvas.setPointerCapture(event.pointerId);
      this.#dragging = true;
      hover(null);
      drag = offer("press", pointOf(event));
      if (drag) return;
      drag = { move: (point) => this.clock.seek(point.time) };
      drag.move(pointOf(event));
    });
    canvas.addEventListener("pointermove", (event) => {
      const point = pointOf(event);
      if (drag) return drag.move?.(point);
      const { cursor = "", title = "" } = offer("hover", point) ?? {};
      canvas.style.cursor = cursor;
      hover({ ...point, title });
    });
    canvas.addEventListener("pointerup", finish("release"));
    canvas.addEventListener("pointercancel", finish("cancel"));
    canvas.addEventListener("pointerleave", () => hover(null));
    canvas.addEventListener("dblclick", (event) => offer("doubleClick", pointOf(event)));
    canvas.addEventListener("wheel", (event) => this.#wheel(pointOf(event)), { passive: false });
  }

  #wheel({ event, time, perPixel }) {
    event.preventDefault();
    const pixels = event.deltaMode ? 30 : 1;
    if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
      const shift = (event.deltaX || event.deltaY) * pixels * perPixel;
      this.show(this.start + shift, this.end + shift);
    } else this.zoom(Math.exp(event.deltaY * pixels * 0.003), time);
  }
}

/** A cleared context that draws in CSS pixels, sharp on any screen. */
export function prepare(canvas, width, height) {
  const size = [width, height].map((pixels) => Math.round(pixels * devicePixelRatio));
  if (canvas.width !== size[0] || canvas.height !== size[1]) [canvas.width, canvas.height] = size;
  const ctx = canvas.getContext("2d");
  ctx.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  ctx.clearRect(0, 0, width, height);
  ctx.font = "12px system-ui, sans-serif";
  ctx.textBaseline = "middle";
  return ctx;
}
