/** Further camera views, which follow the player's cursor, each on its own clock. */

import { api } from "../api.js";
import { element, sleep } from "../dom.js";
import { Frames } from "../player/frames.js";
import { prefer, preferences } from "../player/preferences.js";
import { clockOf, scaleOf, toStream } from "./clocks.js";

const LAYOUTS = {
  beside: "Other cameras beside the main one",
  equal: "All cameras alike",
  alone: "The main camera alone",
};
const RETRY_MS = 2000;
// While playing, a view that is out by less than this many seconds of viewing catches up by speed, not by a jump.
const JUMP_S = 0.4;
const IN_STEP_S = 0.01;

class View {
  /** @type {Frames | undefined} */
  frames;
  #sought = -1;

  constructor(setup, playerClock) {
    this.number = setup.view;
    this.clock = clockOf(setup);
    this.player = playerClock;
    this.video = element("video", { src: setup.url, preload: "auto", playsinline: true, "aria-label": setup.title });
    this.video.muted = true;
    this.video.disablePictureInPicture = true;
    this.caption = element("span", { class: "camera-name" });
    this.title = setup.title;
    this.setAligned(setup.aligned);
    this.root = element("div", { class: "picture camera" }, this.video, this.caption);
    for (const name of ["time", "state"]) playerClock.addEventListener(name, () => this.follow());
    this.video.addEventListener("seeked", () => this.follow());
    this.video.addEventListener("loadedmetadata", () => {
      this.#sought = -1;
      this.follow();
    });
    this.video.addEventListener("error", () => {
      this.video.dataset.waiting = "";
      setTimeout(() => this.video.load(), RETRY_MS);
    });
    this.#loadFrames(setup.frames_url);
  }

  setAligned(aligned) {
    this.caption.textContent = aligned ? this.title : `${this.title}, not aligned`;
  }

  setClock(clock) {
    this.clock = clockOf(clock);
    this.follow();
  }

  /** The frame that goes with the main video's, or -1 where this camera was not recording. */
  get index() {
    const { frames, player } = this;
    if (!frames) return -1;
    // Half of the shorter frame on, so that rounding cannot give the frame before.
    const half = Math.min(player.frames.middle(player.index) - player.time, frames.duration / frames.count / 2);
    const time = toStream(this.clock, player.time + half);
    return time < 0 || time >= frames.duration ? -1 : frames.indexAt(time);
  }

  follow() {
    const { video, index, frames, player } = this;
    this.root.classList.toggle("off", Boolean(frames) && index < 0);
    if (index < 0 || !video.readyState || this.root.hidden) return video.pause();
    if (player.playing) return this.#run();
    video.pause();
    if (!video.seeking && this.#sought !== index) {
      this.#sought = index;
      video.currentTime = frames.middle(index);
    }
    video.toggleAttribute("data-waiting", video.seeking);
  }

  #run() {
    const { video, player } = this;
    this.#sought = -1;
    if (video.seeking) return;
    const wanted = toStream(this.clock, player.video.currentTime);
    const behind = (wanted - video.currentTime) / player.rate;
    const far = Math.abs(behind) > JUMP_S;
    video.toggleAttribute("data-waiting", far);
    if (far) video.currentTime = wanted;
    const haste = far || Math.abs(behind) < IN_STEP_S ? 1 : 1 + Math.max(-0.5, Math.min(0.5, 3 * behind));
    video.playbackRate = (player.rate / scaleOf(this.clock)) * haste;
    // At its end a video would start over. A play that a pause interrupts is no fault.
    if (video.paused && !video.ended) video.play().catch(() => {});
  }

  async #loadFrames(url) {
    for (; !this.frames; await sleep(RETRY_MS)) {
      const table = await api("GET", url).catch(() => null);
      if (table) this.frames = new Frames(table.frame_times_s, table.duration_s);
      this.follow();
    }
  }
}

/** Gives `player.views`, and `player.showViews()` for a mode that needs them seen. */
export function install(player) {
  const { setup, clock, stage, keys, say } = player;
  const views = setup.video ? setup.views.map((view) => new View(view, clock)) : [];
  player.views = views;
  player.showViews = () => {};
  if (!views.length) return;
  stage.append(...views.map((view) => view.root));
  stage.style.setProperty("--views", views.length);
  function lay(layout) {
    stage.dataset.layout = layout;
    for (const view of views) {
      view.root.hidden = layout === "alone";
      view.follow();
    }
  }
  function next() {
    const names = Object.keys(LAYOUTS);
    prefer({ cameras: names[(names.indexOf(stage.dataset.layout) + 1) % names.length] });
    lay(preferences.cameras);
    say(LAYOUTS[preferences.cameras]);
  }
  lay(preferences.cameras ?? "beside");
  player.showViews = () => lay("equal");
  const key = keys.add({ keys: "W", label: "Change the cameras' layout", group: "View", run: next });
  player.tools.append(element("button", { onclick: next, title: `Change the layout (${key})` }, "Cameras"));
}
