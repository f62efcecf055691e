/** The one cursor that the video and every lane follow. It is always on a frame. */

import { Frames, Tenths } from "./frames.js";
import { frameTable } from "./frametable.js";

const SLOW_SEEK_MS = 250;
const RELOAD_MS = 2000;

/** Fires `time` when the cursor moves (`detail.played` unless it jumped), and `state` on play, pause and speed. */
class Clock extends EventTarget {
  index = 0;
  playing = false;
  rate = 1;
  /** @type {{start: number, end: number, loop: boolean} | null} where playing stops, or starts over */
  limit = null;

  constructor(frames) {
    super();
    this.frames = frames;
    this.duration = frames.duration;
  }

  get time() {
    return this.frames.start(this.index);
  }

  /** The start of the frame on the screen at this very moment. */
  shownTime() {
    return this.time;
  }

  /** The start of the frame that is `frames` after the one at `time`. */
  snap(time, frames = 0) {
    return this.frames.start(this.frames.indexAt(time) + frames);
  }

  seek(time) {
    this.moveTo(this.frames.indexAt(time), false);
    this.present();
  }

  step(frames) {
    this.pause();
    this.seek(this.snap(this.time, frames));
  }

  play() {
    if (this.playing) return;
    if (this.index === this.frames.count - 1) this.seek(this.limit?.start ?? 0);
    this.setState({ playing: true });
  }

  pause() {
    if (!this.playing) return;
    const shown = this.shownTime();
    this.setState({ playing: false });
    this.seek(this.limit && shown >= this.limit.end ? this.time : shown);
  }

  setRate(rate) {
    this.setState({ rate });
  }

  setState(state) {
    Object.assign(this, state);
    this.drive();
    this.dispatchEvent(new Event("state"));
  }

  moveTo(index, played) {
    this.index = index;
    this.dispatchEvent(new CustomEvent("time", { detail: { played } }));
  }

  /** Playing has reached `time`. */
  reach(time) {
    const end = Math.min(this.limit?.end ?? Infinity, this.duration);
    if (time < end) return this.moveTo(this.frames.indexAt(time), true);
    this.moveTo(this.frames.indexAt(end - 0.001), true);
    if (this.limit?.loop) {
      this.seek(this.limit.start);
      this.drive();
    } else {
      this.setState({ playing: false });
      this.present();
    }
  }
}

class VideoClock extends Clock {
  #seeking = false;
  #sought = -1;
  #timer;

  constructor(frames, video) {
    super(frames);
    this.video = video;
    const onFrame = (_, { mediaTime }) => {
      video.requestVideoFrameCallback(onFrame);
      if (this.playing && !this.#seeking) this.reach(mediaTime);
    };
    video.requestVideoFrameCallback(onFrame);
    video.addEventListener("seeked", () => {
      // The news of one seek can arrive after the next has begun.
      if (video.seeking) return;
      if (this.#sought !== this.index && this.#seeking) return this.#seekNow();
      this.#seeking = false;
      delete video.dataset.waiting;
    });
    video.addEventListener("ended", () => this.playing && this.reach(this.duration));
    video.addEventListener("pause", () => video.paused && !video.ended && !video.error && this.pause());
    video.addEventListener("loadedmetadata", () => {
      this.#seekNow();
      this.drive();
    });
    video.addEventListener("error", () => this.#reload());
    if (video.error) this.#reload();
  }

  shownTime() {
    if (!this.playing || this.#seeking) return this.time;
    // The frame callback lags while the page is busy, and the video plays on. Not every browser can be asked.
    try {
      const frame = new VideoFrame(this.video);
      const time = frame.timestamp / 1e6;
      frame.close();
      // Firefox stamps such a frame with a time near zero, and playing never goes back.
      return Math.max(this.time, this.snap(time));
    } catch {
      return this.time;
    }
  }

  /** While one seek is under way only the latest wish is kept, so dragging still shows pictures. */
  present() {
    this.#seeking = true;
    this.video.dataset.waiting = "";
    if (!this.video.seeking) this.#seekNow();
    else this.#timer ??= setTimeout(() => this.#seekNow(), SLOW_SEEK_MS);
  }

  drive() {
    this.video.playbackRate = this.rate;
    // A play that a pause or a reload interrupts is no fault.
    if (this.playing) this.video.play().catch(() => {});
    else this.video.pause();
  }

  #seekNow() {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    if (this.video.readyState === HTMLMediaElement.HAVE_NOTHING) return;
    this.#seeking = true;
    this.#sought = this.index;
    this.video.currentTime = this.frames.middle(this.index);
  }

  /** A video that has lost the network gives up for good, so it is loaded again until it comes back. */
  #reload() {
    this.#seeking = true;
    this.video.dataset.waiting = "";
    setTimeout(() => this.video.load(), RELOAD_MS);
  }
}

class PlainClock extends Clock {
  #exact = 0;
  #request;

  present() {
    this.#exact = this.time;
  }

  drive() {
    cancelAnimationFrame(this.#request);
    let last;
    const advance = (now) => {
      this.#request = requestAnimationFrame(advance);
      this.#exact += ((now - (last ?? now)) / 1000) * this.rate;
      last = now;
      this.reach(this.#exact);
    };
    if (this.playing) this.#request = requestAnimationFrame(advance);
  }
}

/** @param {HTMLVideoElement | null} video */
export async function openClock(setup, video) {
  if (!setup.video) return new PlainClock(new Tenths(setup.duration_s));
  const table = await frameTable(setup.video.frames_url);
  return new VideoClock(new Frames(table.frame_times_s, table.duration_s), video);
}
