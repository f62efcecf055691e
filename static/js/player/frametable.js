/** The main video's table of frame times. It can be megabytes, so the page asks for it before the player has loaded. */

import { api } from "../api.js";

const asked = new Map();

export function frameTable(url) {
  if (!asked.has(url)) asked.set(url, api("GET", url));
  return asked.get(url);
}

const early = document.querySelector("script[data-frames]")?.dataset.frames;
// Whoever needs the table reports its failure.
if (early) frameTable(early).catch(() => {});
