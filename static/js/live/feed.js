/** What the server has said of a live drive. Fires `change`, and `alarm` for a warning that has just begun. */

const LOST_MS = 4000;

export class Feed extends EventTarget {
  screen = null;
  strip = null;
  /** The readings of the last few minutes, and every reading that raised an alarm. */
  readings = [];
  alarms = [];
  lastS = 0;
  /** How fast the drive's clock runs: 1, or a replay's speed, which is 0 while it is paused. */
  speed = 1;
  error = "";
  #answeredAt = performance.now();

  constructor(setup) {
    super();
    this.setup = setup;
    // A request that hangs must not leave an old state on the screen.
    setInterval(() => this.link === "lost" && this.#changed(), 500);
  }

  take(screen) {
    const alarms = screen.readings.filter((reading) => reading.alarm);
    const news = this.screen !== null && alarms.length > 0;
    this.screen = screen;
    this.strip = screen.strip ?? this.strip;
    this.error = "";
    this.#answeredAt = performance.now();
    this.lastS = screen.readings.at(-1)?.t_s ?? this.lastS;
    this.alarms.push(...alarms);
    this.readings = [...this.readings, ...screen.readings].filter(({ t_s }) => t_s > this.lastS - this.setup.history_s);
    this.#changed();
    if (news) this.dispatchEvent(new Event("alarm"));
  }

  fail(message) {
    this.error = message;
    this.#changed();
  }

  get over() {
    return this.screen?.link === "finished" && (!this.setup.replay || this.lastS + 1 > this.screen.received_s);
  }

  /** The server's word for it, or `lost`, `paused` or `connecting`. */
  get link() {
    if (this.over) return "finished";
    if (performance.now() - this.#answeredAt > LOST_MS) return "lost";
    if (!this.screen) return "connecting";
    if (this.screen.link === "silent" && this.setup.replay) return "paused";
    return this.screen.link === "current" && this.lastS < this.screen.watched_s ? "behind" : this.screen.link;
  }

  /** The reading that tells of now, if any does. */
  get current() {
    return ["current", "paused"].includes(this.link) ? (this.readings.at(-1) ?? null) : null;
  }

  /** The time on the drive's clock, which runs on while the signal or the server is away. */
  get nowS() {
    if (!this.screen) return 0;
    const { received_s, idle_s } = this.screen;
    if (this.setup.replay || idle_s === null) return received_s;
    return received_s + idle_s + (performance.now() - this.#answeredAt) / 1000;
  }

  #changed() {
    this.dispatchEvent(new Event("change"));
  }
}
