/** Marks on their way to the server. They stay in the browser's storage until it has confirmed them. */

import { api } from "../api.js";
import { sleep } from "../dom.js";

const RETRY_MS = 1000;

export class Outbox extends EventTarget {
  /** By key. Each has a storage entry of its own, so that two tabs cannot overwrite each other's. */
  waiting = new Map();
  /** Confirmed or withdrawn here, which the next answer about the screen may not yet show. */
  #confirmed = new Map();
  #withdrawn = new Set();
  refusal = "";

  constructor(address, feed) {
    super();
    Object.assign(this, { address: `${address}marks/`, feed });
    for (const [name, text] of stored((storage) => Object.entries(storage)) ?? []) {
      if (name.startsWith(this.address)) this.#send(JSON.parse(text));
    }
    addEventListener("beforeunload", (event) => this.waiting.size && event.preventDefault());
  }

  get marks() {
    const known = new Map((this.feed.screen?.marks ?? []).map((mark) => [mark.key, mark]));
    for (const key of known.keys()) this.#confirmed.delete(key);
    const all = new Map([...known, ...this.#confirmed, ...this.waiting]);
    return [...all.values()].filter(({ key }) => !this.#withdrawn.has(key));
  }

  /** @param {{time_s: number, state?: string, kss?: number}} said */
  add(said) {
    // Not `randomUUID`, which a lab's plain-HTTP address lacks.
    const digits = [...crypto.getRandomValues(new Uint8Array(16))].map((byte) => byte.toString(16).padStart(2, "0"));
    const mark = { ...said, key: digits.join("").replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-") };
    stored((storage) => storage.setItem(this.address + mark.key, JSON.stringify(mark)));
    this.#send(mark);
  }

  async withdraw({ key }) {
    try {
      await api("DELETE", `${this.address}${key}/`);
      this.#withdrawn.add(key);
      this.#changed();
    } catch (error) {
      this.#changed(error.message);
    }
  }

  async #send(mark) {
    this.waiting.set(mark.key, mark);
    this.#changed();
    for (;;) {
      try {
        await api("POST", this.address, mark, { signal: AbortSignal.timeout(10_000) });
        break;
      } catch (error) {
        this.#changed(error.status ? error.message : "");
        await sleep(RETRY_MS);
      }
    }
    stored((storage) => storage.removeItem(this.address + mark.key));
    this.waiting.delete(mark.key);
    this.#confirmed.set(mark.key, mark);
    this.#changed();
  }

  #changed(refusal = "") {
    this.refusal = refusal;
    this.dispatchEvent(new Event("change"));
  }
}

/** Storage may be switched off or full, and the mark must still be sent. */
function stored(use) {
  try {
    return use(localStorage);
  } catch {
    return null;
  }
}
