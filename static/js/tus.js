/** A tus client: an upload carries on after a dropped connection, a server restart, or a reload and a second pick. */

import { request } from "./api.js";
import { sleep } from "./dom.js";

const LARGEST_CHUNK = 8 << 20;
const SMALLEST_CHUNK = 256 << 10;
const SAMPLES = 16;
const SAMPLE_BYTES = 64 << 10;
// A connection can also go silent without ever failing.
const PATIENCE_MS = 120_000;
const MOST_DAMAGED = 5;
const TUS = { "Tus-Resumable": "1.0.0" };
// Unreachable, out of step, damaged on the way, or behind a proxy whose server is away.
const PASSING = new Set([0, 409, 460, 502, 503, 504]);

const base64 = (bytes) => btoa(String.fromCharCode(...new Uint8Array(bytes)));
const ask = (url, method, headers, body) =>
  request(url, { method, headers: { ...TUS, ...headers }, body, signal: AbortSignal.timeout(PATIENCE_MS) });

export class Upload {
  sent = 0;
  #url;
  #inStep = false;
  #chunkBytes = LARGEST_CHUNK;

  /**
   * @param {string} endpoint the study's uploads route
   * @param {File} file
   * @param {string} kind the kind of stream, which sets the limit on size; empty to go by the name
   * @param {(waiting: boolean) => void} onProgress
   */
  constructor(endpoint, file, kind, onProgress) {
    Object.assign(this, { endpoint, file, kind, onProgress });
  }

  /** Announce the file, or find how far it got before. The server refuses here what it would never take. */
  open() {
    return this.#persisting(() => this.#open());
  }

  /** @returns {Promise<string>} the upload's id */
  async send() {
    while (!this.#inStep || this.sent < this.file.size) {
      this.onProgress(false);
      await this.#persisting(async () => {
        if (!this.#inStep) await this.#open();
        if (this.sent < this.file.size) await this.#sendChunk();
      });
    }
    return this.#url.split("/").pop();
  }

  async #persisting(step) {
    for (let failures = 0, damaged = 0; ; failures++) {
      try {
        return await step();
      } catch (error) {
        if (error.name === "NotReadableError" || error.name === "NotFoundError") {
          throw new Error(`${this.file.name} has changed or gone since it was picked. Pick it again.`);
        }
        if (!PASSING.has(error.status) || (error.status === 460 && ++damaged > MOST_DAMAGED)) throw error;
        this.onProgress(true);
        await sleep(Math.min(5000, 250 * 2 ** failures));
      }
    }
  }

  async #open() {
    const { endpoint, file, kind } = this;
    const key = `wakemark.upload ${endpoint} ${file.name} ${file.size} ${file.lastModified} ${await sampleOf(file)}`;
    const known = this.#url ?? localStorage.getItem(key);
    const head =
      known && (await ask(known, "HEAD").catch((error) => (error.status === 404 ? null : Promise.reject(error))));
    if (head) {
      this.sent = Number(head.headers.get("Upload-Offset"));
      this.#url = known;
      this.#inStep = true;
      return;
    }
    const encoded = (text) => base64(new TextEncoder().encode(text));
    const metadata = `filename ${encoded(file.name)},kind ${encoded(kind)}`;
    const made = await ask(endpoint, "POST", { "Upload-Length": String(file.size), "Upload-Metadata": metadata });
    this.sent = 0;
    this.#url = new URL(made.headers.get("Location"), location.href).pathname;
    this.#inStep = true;
    remember(key, this.#url);
  }

  async #sendChunk() {
    const body = await this.file.slice(this.sent, this.sent + this.#chunkBytes).arrayBuffer();
    const headers = { "Content-Type": "application/offset+octet-stream", "Upload-Offset": String(this.sent) };
    // Browsers offer hashing only on HTTPS and on localhost.
    if (crypto.subtle) headers["Upload-Checksum"] = `sha256 ${base64(await crypto.subtle.digest("SHA-256", body))}`;
    try {
      this.sent = Number((await ask(this.#url, "PATCH", headers, body)).headers.get("Upload-Offset"));
      this.#chunkBytes = Math.min(LARGEST_CHUNK, this.#chunkBytes * 1.25) | 0;
    } catch (error) {
      // Ask again how much the server has, and go on in smaller chunks, which a poor line can carry.
      this.#chunkBytes = Math.max(SMALLEST_CHUNK, this.#chunkBytes >> 1);
      this.#inStep = false;
      throw error;
    }
  }
}

/** A hash of parts of the file. Each participant's folder may hold an `ecg.edf` of the same size and date. */
async function sampleOf(file) {
  let hash = 0x811c9dc5;
  const step = Math.max(SAMPLE_BYTES, Math.ceil(file.size / SAMPLES));
  for (let start = 0; start < file.size; start += step) {
    const bytes = new Uint8Array(await file.slice(start, start + SAMPLE_BYTES).arrayBuffer());
    for (const byte of bytes) hash = Math.imul(hash ^ byte, 0x01000193);
  }
  return hash >>> 0;
}

function remember(key, url) {
  try {
    localStorage.setItem(key, url);
  } catch {
    // Storage is full, perhaps with unsaved marks. Only old uploads' entries may make room.
    for (const old of Object.keys(localStorage)) if (old.startsWith("wakemark.upload ")) localStorage.removeItem(old);
  }
}
