/** Edits that the server has yet to confirm. They wait in the browser's storage, so closing the tab loses none. */

import { api } from "../api.js";

const GIVE_UP_MS = 15000;

/** 32 hex digits. `crypto.randomUUID` is missing on plain http, which many labs' networks use. */
export function newId() {
  return [...crypto.getRandomValues(new Uint8Array(16))].map((byte) => byte.toString(16).padStart(2, "0")).join("");
}

export class Outbox {
  /** False once the browser has refused to store an edit, which then lasts only as long as the tab. */
  durable = true;

  /** Each edit has a key of its own, so two tabs never write over each other's. The 1 is the format. */
  constructor(user, { id, code }) {
    this.url = `/api/v1/ratings/${id}/`;
    this.prefix = `wakemark.edit.1.${user}.${id}.${code}.`;
    this.edits = Object.keys(localStorage)
      .filter((key) => key.startsWith(this.prefix))
      .map((key) => JSON.parse(localStorage.getItem(key)))
      .filter(Boolean)
      .sort((a, b) => a.order - b.order);
  }

  add(changes, note) {
    const order = Math.max(Date.now(), (this.edits.at(-1)?.order ?? 0) + 1);
    this.edits.push({ id: newId(), order, changes, note });
    this.store(this.edits.at(-1));
  }

  store(edit) {
    try {
      localStorage.setItem(this.prefix + edit.id, JSON.stringify(edit));
    } catch {
      this.durable = false;
    }
  }

  /** Send the oldest edit and give the rating as the server then has it. The server takes each id only once. */
  async sendFirst() {
    const [edit] = this.edits;
    const rating = await api("POST", `${this.url}edits/`, edit, { signal: AbortSignal.timeout(GIVE_UP_MS) });
    this.drop(edit);
    return rating;
  }

  drop(edit) {
    this.edits = this.edits.filter((other) => other !== edit);
    localStorage.removeItem(this.prefix + edit.id);
  }
}
