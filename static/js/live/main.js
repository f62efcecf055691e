/** The live monitor's page: asks the server what is new, about once a second, and shows it. */

import { api } from "../api.js";
import { pageData, sleep } from "../dom.js";
import { clockText } from "../player/format.js";
import { Feed } from "./feed.js";
import { showLog } from "./log.js";
import { addMarking } from "./marking.js";
import { showNow } from "./now.js";
import { Outbox } from "./outbox.js";
import { addReplay } from "./replay.js";
import { addSound } from "./sound.js";
import { showStrip } from "./strip.js";
import { showTrend } from "./trend.js";

const RETRY_MS = 500;
const TIMEOUT_MS = 5000;

const setup = pageData("setup");
const feed = new Feed(setup);
const outbox = new Outbox(setup.address, feed);
const replay = setup.replay && setup.may_mark ? addReplay(setup, feed) : null;

showNow(setup, feed);
showStrip(setup, feed);
showTrend(setup, feed);
showLog(setup, feed, outbox);
if (!setup.finished) addSound(feed);
if (setup.may_mark) addMarking(setup, feed, outbox);
feed.addEventListener("change", () => {
  if (feed.screen) document.getElementById("clock").textContent = clockText(feed.screen.received_s, 0);
});

// A browser slows the timers of a page that is out of sight to one a minute, but not those of a worker.
const pacer = new Worker(new URL("pacer.js", import.meta.url));
const pause = (ms) =>
  new Promise((resolve) => {
    pacer.onmessage = resolve;
    pacer.postMessage(ms);
  });

async function follow() {
  while (!feed.over) {
    try {
      const init = { signal: AbortSignal.timeout(TIMEOUT_MS) };
      await replay?.step(init);
      const query = feed.screen ? `?after_s=${feed.lastS}` : "";
      feed.take(await api("GET", `${setup.address}screen/${query}`, undefined, init));
    } catch (error) {
      feed.fail(error.status === 404 ? "This live drive is gone, or is no longer yours to see." : error.message);
    }
    const waitMs = feed.error ? RETRY_MS : 1000 * feed.screen.ask_in_s;
    await Promise.race([pause(waitMs), sleep(waitMs + RETRY_MS)]);
  }
}

follow();
