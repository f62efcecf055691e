/** Stands in for a device: moves a replay's clock on, at the chosen speed, for as long as the page is open. */

import { api } from "../api.js";

// A slow answer holds the replay up, and does not make it leap.
const LONGEST_STEP_S = 1;

export function addReplay({ address }, feed) {
  const play = document.getElementById("play");
  const speed = document.getElementById("speed");
  let playing = true;
  let steppedAt = performance.now();

  const update = () => {
    feed.speed = playing ? Number(speed.value) : 0;
    play.textContent = playing ? "Pause" : "Play";
    play.disabled = speed.disabled = feed.over;
  };
  const toggle = () => {
    playing = !playing;
    update();
  };
  play.addEventListener("click", toggle);
  speed.addEventListener("change", update);
  feed.addEventListener("change", update);
  document.addEventListener("keydown", (event) => {
    if (event.code !== "Space" || event.target.closest("button, select, input, a")) return;
    event.preventDefault();
    toggle();
  });

  return {
    async step(init) {
      const elapsedS = Math.min((performance.now() - steppedAt) / 1000, LONGEST_STEP_S);
      steppedAt = performance.now();
      if (!feed.screen || !feed.speed) return;
      await api("POST", `${address}replay/`, { until_s: feed.screen.received_s + elapsedS * feed.speed }, init);
    },
  };
}
