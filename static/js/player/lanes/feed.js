/** Lane data that the server cuts to the view. While a request is out, lanes draw what they had. */

import { api } from "../../api.js";

const RETRY_MS = 3000;
const MOST_POINTS = 3000;
// Fetched beyond each edge, as a share of the view, so that a small pan needs no request.
const MARGIN = 0.25;

/** Fires `loaded` when `data` is new. */
export class Feed extends EventTarget {
  data = null;
  #span = null;
  #busy = false;
  #version = 0;

  constructor(url, timeline) {
    super();
    this.url = url;
    this.timeline = timeline;
    timeline.addEventListener("view", () => this.#update());
  }

  /** Fetch again, since what the server holds has changed. */
  reload() {
    this.#span = null;
    this.#version += 1;
    return this.#update();
  }

  async #update() {
    const { start, end, width } = this.timeline;
    const length = end - start;
    const span = this.#span;
    if (this.#busy || (span && span.start_s <= start && span.end_s >= end && span.end_s - span.start_s < 2 * length))
      return;
    const points = Math.max(10, Math.min(MOST_POINTS, Math.round(width * (1 + 2 * MARGIN))));
    const wanted = { start_s: start - length * MARGIN, end_s: end + length * MARGIN, points };
    const version = this.#version;
    this.#busy = true;
    const data = await api("GET", `${this.url}?${new URLSearchParams(wanted)}`).catch(() => null);
    this.#busy = false;
    if (!data) return void setTimeout(() => this.#update(), RETRY_MS);
    this.data = data;
    this.#span = version === this.#version ? wanted : null;
    this.timeline.redraw();
    this.dispatchEvent(new Event("loaded"));
    await this.#update();
  }
}
