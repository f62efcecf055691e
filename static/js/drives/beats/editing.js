/** A signal's corrections as the server holds them, and the edits that change them, sent one at a time. */

import { api } from "../../api.js";
import { clockText } from "../../player/format.js";

export function correctionText({ action, time_s, to_s }) {
  if (action === "exclude") return `Excluded ${clockText(time_s, 1)} to ${clockText(to_s, 1)}`;
  if (action === "move") return `Moved a beat ${Math.round((to_s - time_s) * 1000)} ms to ${clockText(to_s, 2)}`;
  return `${action === "add" ? "Added" : "Deleted"} a beat at ${clockText(time_s, 2)}`;
}

function known(time) {
  if (time === null) throw new Error("No beat is selected. Click one, or go to one with [ or ].");
  return time;
}

/** Fires `change` when `review`, `selected` or `error` does. Nothing is shown as done before the server has it. */
export class Editing extends EventTarget {
  review = null;
  /** @type {number | null} a beat's time */
  selected = null;
  /** @type {number | null} where a stretch to exclude begins, while its end is being chosen */
  from = null;
  error = "";
  #queue = Promise.resolve();

  constructor(player, stream) {
    super();
    this.player = player;
    this.url = `/api/v1/streams/${stream.id}/`;
  }

  set(changes) {
    Object.assign(this, changes);
    this.dispatchEvent(new Event("change"));
    this.player.timeline.redraw();
  }

  load() {
    return this.#inTurn(() => this.#fetch());
  }

  add(time_s, snap) {
    return this.#correct(() => ({ action: "add", time_s, snap }));
  }

  move(to_s, snap) {
    const time_s = this.selected;
    return this.#correct(() => ({ action: "move", time_s: known(time_s), to_s, snap }));
  }

  /** From wherever the beat is once earlier nudges are through. */
  nudge(by_s) {
    return this.#correct(() => ({
      action: "move",
      time_s: known(this.selected),
      to_s: this.selected + by_s,
      snap: false,
    }));
  }

  delete() {
    const time_s = this.selected;
    return this.#correct(() => ({ action: "delete", time_s: known(time_s) }));
  }

  exclude(time_s, to_s) {
    this.set({ from: null });
    return this.#correct(() => ({ action: "exclude", time_s, to_s }));
  }

  /** By default the user's own latest correction. */
  undo(correction) {
    return this.#inTurn(async () => {
      const { setup, say } = this.player;
      const undone = correction ?? this.review.corrections.findLast((made) => made.author_id === setup.user);
      if (!undone) return say("You have no correction to undo.");
      await api("DELETE", `/api/v1/corrections/${undone.id}/`);
      this.selected = null;
      await this.#fetch();
      say(`Undone: ${correctionText(undone)}`);
    });
  }

  setOutlierShare(outlier_share) {
    return this.#inTurn(async () => {
      await api("PATCH", this.url, { outlier_share });
      await this.#fetch();
    });
  }

  async #fetch() {
    this.review = await api("GET", `${this.url}corrections/`);
    await this.player.heart.reload();
  }

  #correct(body) {
    return this.#inTurn(async () => {
      const { selected } = this;
      this.review = await api("POST", `${this.url}corrections/`, body());
      const made = this.review.corrections.at(-1);
      // Unless the user has gone on to another beat meanwhile.
      if (this.selected === selected) this.selected = { add: made.time_s, move: made.to_s }[made.action] ?? null;
      await this.player.heart.reload();
      this.player.say(correctionText(made));
    });
  }

  #inTurn(work) {
    this.#queue = this.#queue.then(work).then(
      () => this.set({ error: "" }),
      (error) => {
        this.set({ error: error.message });
        this.player.say(error.message);
      },
    );
    return this.#queue;
  }
}
