/**
 * While a page holds anything marked `data-busy`, fetch it again and swap in the `[data-live]` regions (by id) that
 * changed. Each swapped region then fires a bubbling `refreshed` event.
 */

import { sleep } from "./dom.js";

const EVERY_MS = 1500;
const served = new Map([...document.querySelectorAll("[data-live]")].map((region) => [region.id, region.innerHTML]));

function inUse(region) {
  return region.querySelector("dialog[open], form:has(:disabled[type=submit]), :is(input, select, textarea):focus");
}

async function refresh() {
  const response = await fetch(location.href, { redirect: "error" });
  if (!response.ok) return;
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  for (const fresh of page.querySelectorAll("[data-live]")) {
    const region = document.getElementById(fresh.id);
    if (!region || served.get(fresh.id) === fresh.innerHTML || inUse(region)) continue;
    served.set(fresh.id, fresh.innerHTML);
    region.replaceChildren(...fresh.childNodes);
    region.dispatchEvent(new Event("refreshed", { bubbles: true }));
  }
}

async function keepFresh() {
  for (;;) {
    await sleep(EVERY_MS);
    // A server that is restarting is asked again in the next round.
    if (!document.hidden && document.querySelector("[data-live] [data-busy]")) await refresh().catch(() => {});
  }
}

keepFresh();
