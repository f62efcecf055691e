/** One stream's alignments as the server holds them, and the clock that is being tried. */

import { api } from "../../api.js";
import { sleep } from "../../dom.js";
import { clockOf } from "../clocks.js";

const POLL_MS = 600;

/** Fires `change` when the alignments or `error` do, and `trial` when the tried clock does. */
export class Session extends EventTarget {
  open;
  confirmed;
  error = "";
  #loads = 0;
  #basis;

  constructor(stream) {
    super();
    this.stream = stream;
    this.url = `/api/v1/streams/${stream.id}/`;
    this.trial = clockOf(stream);
  }

  /** The open alignment, once a worker has found its clock. */
  get suggestion() {
    return this.open?.offset_s == null ? undefined : this.open;
  }

  get shown() {
    return this.suggestion ?? this.confirmed;
  }

  get working() {
    return Boolean(this.open) && !this.suggestion && !this.open.job?.error && this.open.job?.status !== "cancelled";
  }

  get nudged() {
    return JSON.stringify(this.trial) !== JSON.stringify(clockOf(this.suggestion ?? this.stream));
  }

  /** What was last given to `method`, to go on from. */
  inputsOf(method) {
    return [this.open, this.confirmed].find((alignment) => alignment?.method === method)?.inputs ?? {};
  }

  tryClock(changes) {
    const { offset_s, drift_ppm } = { ...this.trial, ...changes };
    this.trial = { offset_s: Math.round(offset_s * 1e6) / 1e6, drift_ppm };
    this.dispatchEvent(new Event("trial"));
  }

  reset() {
    this.tryClock(clockOf(this.suggestion ?? this.stream));
  }

  ask(method, inputs) {
    return this.#after(() => api("POST", `${this.url}alignments/`, { method, ...inputs }));
  }

  dismiss() {
    return this.#after(() => api("DELETE", `/api/v1/alignments/${this.open.id}/`));
  }

  /** A nudge keeps the method and confidence of what it started from. */
  confirm() {
    const { shown, trial } = this;
    return this.#after(() =>
      shown && shown.method !== "given"
        ? api("POST", `/api/v1/alignments/${shown.id}/confirm/`, trial)
        : api("PATCH", this.url, trial),
    );
  }

  load() {
    return this.#after(() => {});
  }

  /** Resolves with whether `write` and the reading after it succeeded. */
  async #after(write) {
    const load = ++this.#loads;
    try {
      await write();
      const [stream, all] = await Promise.all([api("GET", this.url), api("GET", `${this.url}alignments/`)]);
      if (load !== this.#loads) return true;
      Object.assign(this.stream, stream);
      this.open = all.find(({ standing }) => standing === "open");
      this.confirmed = all.find(({ standing }) => standing === "confirmed");
      this.error = "";
      const basis = JSON.stringify([this.suggestion?.id, clockOf(this.suggestion ?? this.stream)]);
      if (basis !== this.#basis) this.reset();
      this.#basis = basis;
    } catch (error) {
      this.error = error.message;
    }
    this.dispatchEvent(new Event("change"));
    if (this.working) sleep(POLL_MS).then(() => load === this.#loads && this.load());
    return !this.error;
  }
}
