/** A tus client: an upload carries on after a dropped connection, a server restart, or a reload and a second pick. */

import { request } from "./api.js";
import { sleep } from "./dom.js";

const CHUNK_BYTES = 8 << 20;
const TUS = { "Tus-Resumable": "1.0.0" };
// Unreachable, out of step, damaged on the way, or behind a proxy whose server is away.
const PASSING = new Set([0, 409, 460, 502, 503, 504]);

const base64 = (bytes) => btoa(String.fromCharCode(...new Uint8Array(bytes)));

/**
 * @param {string} endpoint the study's uploads route
 * @param {File} file
 * @param {(bytes: number, waiting: boolean) => void} onProgress
 * @returns {Promise<string>} the upload's id
 */
export async function upload(endpoint, file, onProgress) {
  const key = `wakemark.upload ${endpoint} ${file.webkitRelativePath || file.name} ${file.size} ${file.lastModified}`;
  let sent = 0;
  for (let failures = 0; ; failures++) {
    try {
      const { url, offset } = (await resume(key)) ?? (await begin(key, endpoint, file));
      for (sent = offset; sent < file.size; failures = 0) {
        onProgress(sent, false);
        sent = await sendChunk(url, file, sent);
      }
      onProgress(sent, false);
      return url.split("/").pop();
    } catch (error) {
      if (!PASSING.has(error.status)) throw error;
      onProgress(sent, true);
      await sleep(Math.min(5000, 250 * 2 ** failures));
    }
  }
}

async function resume(key) {
  const url = localStorage.getItem(key);
  if (!url) return null;
  try {
    const response = await request(url, { method: "HEAD", headers: TUS });
    return { url, offset: Number(response.headers.get("Upload-Offset")) };
  } catch (error) {
    if (error.status === 404) return null;
    throw error;
  }
}

async function begin(key, endpoint, file) {
  const name = base64(new TextEncoder().encode(file.name));
  const headers = { ...TUS, "Upload-Length": String(file.size), "Upload-Metadata": `filename ${name}` };
  const response = await request(endpoint, { method: "POST", headers });
  const url = new URL(response.headers.get("Location"), location.href).pathname;
  localStorage.setItem(key, url);
  return { url, offset: 0 };
}

async function sendChunk(url, file, offset) {
  const body = await file.slice(offset, offset + CHUNK_BYTES).arrayBuffer();
  const headers = { ...TUS, "Content-Type": "application/offset+octet-stream", "Upload-Offset": String(offset) };
  // Browsers offer hashing only on HTTPS and on localhost.
  if (crypto.subtle) headers["Upload-Checksum"] = `sha256 ${base64(await crypto.subtle.digest("SHA-256", body))}`;
  const response = await request(url, { method: "PATCH", headers, body });
  return Number(response.headers.get("Upload-Offset"));
}
