/**
 * The marks being edited: what the server has confirmed, with the waiting edits on top.
 * @typedef {{id: string, kind: string, time_s: number, value: string | number}} Mark
 * @typedef {{before: Mark | null, after: Mark | null}} Change
 */

import { api } from "../api.js";
import { newId, Outbox } from "./outbox.js";

const RETRY_MS = 2000;
const inverse = (changes) => changes.map(({ before, after }) => ({ before: after, after: before })).reverse();
const same = (a, b) => a?.time_s === b?.time_s && a?.value === b?.value;

/** Fires `change` for marks and selection, `sync` for the state of saving, and `foreign` for another tab's edits. */
export class Sheet extends EventTarget {
  /** @type {Mark[]} in time order */
  marks = [];
  /** @type {import("../api.js").ApiError | null} why the oldest waiting edit has not been taken */
  trouble = null;
  #selectedId = null;
  #undo = [];
  #redo = [];
  #sending = null;
  #timer;

  constructor(user, rating) {
    super();
    this.rating = rating;
    this.outbox = new Outbox(user, rating);
    this.url = this.outbox.url;
    this.#compose();
    // A page that was being closed may have saved an edit after this one was served.
    this.refresh();
    addEventListener("online", () => this.flush());
    addEventListener("focus", () => this.refresh());
    addEventListener(
      "storage",
      ({ key, newValue }) => key?.startsWith(this.outbox.prefix) && !newValue && this.refresh(),
    );
  }

  get editable() {
    return this.rating.status !== "submitted";
  }

  get waiting() {
    return this.outbox.edits.length;
  }

  get onsets() {
    return this.marks.filter((mark) => mark.kind === "onset");
  }

  get selected() {
    return this.marks.find((mark) => mark.id === this.#selectedId);
  }

  select(mark) {
    this.#selectedId = mark?.id;
    this.dispatchEvent(new Event("change"));
  }

  /** The change that puts `value` at `time_s`, in place of a mark of the same kind there. */
  placing(kind, time_s, value) {
    const fits = (mark) => mark.kind === kind && mark.time_s === time_s && (kind !== "event" || mark.value === value);
    const before = (kind !== "comment" && this.marks.find(fits)) || null;
    return { before, after: { id: before?.id ?? newId(), kind, time_s, value } };
  }

  /**
   * Make and save an edit, and say whether the rating could take one. With `joins` it is undone with the one before.
   * @param {Change[]} changes
   */
  edit(changes, { note = "", joins = false } = {}) {
    if (!this.editable) {
      this.dispatchEvent(new Event("closed"));
      return false;
    }
    const real = changes.filter(({ before, after }) => !same(before, after));
    if (real.length) {
      this.#remember(joins ? [...(this.#undo.pop() ?? []), ...real] : real);
      this.#send(real, note);
    }
    this.select(changes[0]?.after);
    return true;
  }

  /** @returns {Change[] | undefined} what was done */
  undo() {
    return this.#revert(this.#undo, this.#redo, "Undo");
  }

  redo() {
    return this.#revert(this.#redo, this.#undo, "Redo");
  }

  /** Have the server change the marks (`request` gives the rating), in a way that can be undone here. */
  async rewrite(request) {
    await this.saved();
    const old = this.marks;
    this.accept(await request());
    const ids = new Set([...old, ...this.marks].map((mark) => mark.id));
    const [before, after] = [old, this.marks].map((marks) => new Map(marks.map((mark) => [mark.id, mark])));
    const changes = [...ids].map((id) => ({ before: before.get(id) ?? null, after: after.get(id) ?? null }));
    const real = changes.filter((change) => !same(change.before, change.after));
    if (real.length) this.#remember(real);
  }

  /** Resolves once the server has every edit, and throws where it cannot be given them now. */
  async saved() {
    await this.flush();
    if (this.waiting) throw this.trouble;
  }

  flush() {
    this.#sending ??= this.#drain().finally(() => {
      this.#sending = null;
    });
    return this.#sending;
  }

  /** Settle a refused edit: send it over whatever it clashes with, or give it up. */
  async settle(edit, keep) {
    // While the question stood, a retry may have begun, or even succeeded.
    await this.#sending;
    if (edit !== this.outbox.edits[0]) return;
    if (keep) this.outbox.store(Object.assign(edit, { force: true }));
    else {
      this.outbox.drop(edit);
      this.#undo = [];
      this.#redo = [];
    }
    this.trouble = null;
    this.#compose();
    this.flush();
  }

  async refresh() {
    if (this.waiting) return this.flush();
    const rating = await api("GET", this.url).catch(() => null);
    if (!rating || this.waiting || rating.revision <= this.rating.revision) return;
    this.accept(rating);
    this.dispatchEvent(new Event("foreign"));
  }

  /** Take the server's word for the rating, unless a later answer has overtaken this one. */
  accept(rating) {
    if (rating.revision >= this.rating.revision) this.rating = { ...this.rating, ...rating };
    this.#compose();
  }

  async #drain() {
    clearTimeout(this.#timer);
    while (this.waiting) {
      try {
        const expected = this.rating.revision + 1;
        const rating = await this.outbox.sendFirst();
        this.trouble = null;
        this.accept(rating);
        if (rating.revision > expected) this.dispatchEvent(new Event("foreign"));
      } catch (error) {
        this.trouble = error;
        if (![400, 409].includes(error.status)) this.#timer = setTimeout(() => this.flush(), RETRY_MS);
        this.accept(error.body?.rating ?? this.rating);
        return;
      }
    }
  }

  #remember(changes) {
    this.#undo.push(changes);
    this.#redo = [];
  }

  #revert(from, to, note) {
    if (!this.editable || !from.length) return undefined;
    const changes = inverse(from.pop());
    to.push(changes);
    this.#send(changes, note);
    this.select(changes.at(-1).after);
    return changes;
  }

  #send(changes, note) {
    this.outbox.add(changes, note);
    this.#compose();
    if (!this.trouble) this.flush();
  }

  #compose() {
    const marks = new Map(this.rating.marks.map((mark) => [mark.id, mark]));
    for (const { before, after } of this.outbox.edits.flatMap((edit) => edit.changes)) {
      if (after) marks.set(after.id, after);
      else marks.delete(before.id);
    }
    this.marks = [...marks.values()].sort((a, b) => a.time_s - b.time_s);
    this.dispatchEvent(new Event("change"));
    this.dispatchEvent(new Event("sync"));
  }
}
