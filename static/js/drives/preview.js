/** `<ecg-preview>`: a few seconds of the trace with its beats, over a strip of the whole recording that picks them. */

import { api } from "../api.js";
import { element, themeColour } from "../dom.js";
import { clockText } from "../player/format.js";
import { caption, envelope, wash } from "../player/lanes/paint.js";
import { prepare } from "../player/timeline.js";
import { drawTrace, gaps } from "./trace.js";

const LENGTHS_S = [5, 10, 30, 60];
const COLOURS = ["text", "muted", "line", "surface", "accent", "warn"];

class EcgPreview extends HTMLElement {
  #whole;
  #part;
  #loading = false;

  connectedCallback() {
    this.start = Number(this.dataset.start);
    this.end = Number(this.dataset.end);
    const oninput = () => this.#load();
    this.canvas = element("canvas", { role: "img", "aria-label": "The trace with its beats" });
    this.strip = element("canvas", { role: "img", "aria-label": "The whole recording" });
    const range = { type: "range", min: this.start, max: this.end, step: "any", value: this.start };
    this.middle = element("input", { ...range, "aria-label": "Place in the recording", oninput });
    const options = LENGTHS_S.map((value) => element("option", { value, selected: value === 10 }, `${value} s`));
    this.length = element("select", { "aria-label": "Seconds shown", oninput }, ...options);
    this.words = element("output", { class: "muted" });
    const button = (label, onclick) => element("button", { class: "small", onclick }, label);
    this.toGap = button("Next unusable stretch", () => this.#nextGap());
    const steps = [button("Earlier", () => this.#page(-1)), button("Later", () => this.#page(1))];
    this.replaceChildren(
      this.canvas,
      element("div", { class: "whole" }, this.strip, this.middle),
      element("div", { class: "row small" }, this.words, this.toGap, ...steps, this.length),
    );
    new ResizeObserver(this.draw).observe(this);
    document.addEventListener("themechange", this.draw);
    this.#load();
  }

  disconnectedCallback() {
    document.removeEventListener("themechange", this.draw);
  }

  get span() {
    const length = Math.min(Number(this.length.value), this.end - this.start);
    const start = Math.max(this.start, Math.min(this.end - length, this.middle.valueAsNumber - length / 2));
    return [start, start + length];
  }

  #go(middle) {
    this.middle.value = middle;
    this.#load();
  }

  #page(by) {
    const [start, end] = this.span;
    this.#go((start + end) / 2 + by * (end - start));
  }

  #nextGap() {
    const starts = this.#gaps().map(([start]) => start);
    this.#go(starts.find((start) => start > this.span[1]) ?? starts[0]);
  }

  #gaps() {
    return gaps(this.#whole.usable_s, this.start, this.end).filter(([start, end]) => end - start > 0.05);
  }

  async #fetch([start_s, end_s]) {
    const points = Math.max(500, Math.min(3000, Math.round(this.clientWidth * 1.5)));
    const data = await api("GET", `${this.dataset.url}?${new URLSearchParams({ start_s, end_s, points })}`);
    return { ...data, start: start_s, end: end_s };
  }

  async #load() {
    if (this.#loading) return;
    this.#loading = true;
    try {
      if (!this.#whole) {
        this.#whole = await this.#fetch([this.start, this.end]);
        // Recorders often run for minutes before the electrodes are on.
        const first = this.#whole.usable_s.find(([start, end]) => end - start > 10);
        this.middle.value = (first?.[0] ?? this.start) + 5;
        this.toGap.hidden = !this.#whole.usable_s.length || !this.#gaps().length;
      }
      while (this.#part?.start !== this.span[0] || this.#part.end !== this.span[1]) {
        this.#part = await this.#fetch(this.span);
        this.words.textContent = describe(this.#part);
        this.draw();
      }
    } catch (error) {
      this.words.textContent = error.message;
    } finally {
      this.#loading = false;
    }
  }

  draw = () => {
    if (!this.#part || !this.isConnected) return;
    const colours = Object.fromEntries(COLOURS.map((name) => [name, themeColour(name)]));
    drawPart(surfaceOf(this.canvas, this.#part, colours), this.#part);
    drawWhole(surfaceOf(this.strip, this.#whole, colours), this.#whole, this.#part);
  };
}

function surfaceOf(canvas, { start, end }, colours) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const x = (time) => ((time - start) / (end - start)) * width;
  return { ctx: prepare(canvas, width, height), width, height, start, end, x, colours };
}

/** The heart rate is the quickest check of the sampling rate. */
function describe({ start, end, beats_s, ibi }) {
  const beats = beats_s?.filter((time) => time >= start && time <= end).length;
  const kept = ibi?.ibi_ms.filter((_, index) => ibi.kept[index]) ?? [];
  const rate = kept.length ? `, ${Math.round((60000 * kept.length) / kept.reduce((a, b) => a + b))} a minute` : "";
  return `${clockText(start)} to ${clockText(end)}: ${beats ? `${beats} beats${rate}` : "no beats"}. Shaded stretches are unusable.`;
}

function drawPart(surface, data) {
  const { ctx, x, start, end, height, colours } = surface;
  const every = end - start > 15 ? 5 : 1;
  for (let time = Math.ceil(start / every) * every; time < end; time += every) {
    ctx.fillStyle = colours.line;
    ctx.fillRect(Math.round(x(time)), 0, 1, height);
    caption(surface, clockText(time), Math.max(0, x(time)) + 4, height - 8);
  }
  for (const gap of gaps(data.usable_s, start, end)) wash(surface, ...gap, colours.warn, 0.16);
  if (data.ecg) drawTrace({ ...surface, height: height - 16 }, data.ecg, colours.text, { top: 14, trim: 0 });
  ctx.fillStyle = colours.accent;
  for (const at of data.beats_s?.map(x) ?? []) {
    ctx.fill(new Path2D(`M${at - 4} 2h8l-4 8z`));
    if (!data.ecg) ctx.fillRect(at - 0.5, 10, 1, height - 30);
  }
}

function drawWhole(surface, data, part) {
  const { ctx, x, start, end, height, colours } = surface;
  for (const gap of gaps(data.usable_s, start, end)) wash(surface, ...gap, colours.warn, 0.35);
  if (data.ecg) drawTrace(surface, data.ecg, colours.muted, { trim: 0.02 });
  else {
    const flat = [0.5, 0.5];
    for (const [from, to] of data.usable_s) {
      envelope(surface, { start_s: from, step_s: to - from, low: flat, high: flat }, () => height / 2, colours.muted);
    }
  }
  ctx.strokeStyle = colours.accent;
  ctx.lineWidth = 2;
  ctx.strokeRect(x(part.start) + 1, 1, Math.max(2, x(part.end) - x(part.start) - 2), height - 2);
}

customElements.define("ecg-preview", EcgPreview);
