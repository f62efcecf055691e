/** Who changed what, and the way back to any revision. */

import { api } from "../api.js";
import { element } from "../dom.js";
import { changeText, dateText } from "./format.js";

const PAGE = 100;
const SHOWN_CHANGES = 3;
const ACTIONS = {
  import: "Imported",
  submit: "Submitted",
  reopen: "Reopened",
  send_back: "Sent back",
  withdraw: "Withdrawn",
  publish: "Made ground truth",
};

/** Revisions as a list, newest first. `restore(number)` adds a button to each earlier one. */
export function historyList(player, revisions, restore) {
  const list = element("ol", { class: "history" });
  const left = [...revisions];
  const entry = ({ number, author, action, changes, note, created_at }) => {
    const what = [ACTIONS[action], action === "restore" ? `From: ${note}` : note];
    const lines = [
      what.filter(Boolean).join(": "),
      ...changes.slice(0, SHOWN_CHANGES).map((c) => changeText(player, c)),
    ];
    if (changes.length > SHOWN_CHANGES) lines.push(`and ${changes.length - SHOWN_CHANGES} more`);
    const by = element("span", { class: "muted" }, `${number} · ${author ?? "Wakemark"} · ${dateText(created_at)}`);
    const attributes = { class: "small", "aria-label": `Restore revision ${number}`, onclick: () => restore(number) };
    const button = restore && number < revisions.length ? element("button", attributes, "Restore") : "";
    return element("li", {}, button, by, ...lines.filter(Boolean).map((line) => element("div", {}, line)));
  };
  const more = element("li", {}, element("button", { type: "button", class: "small", onclick: extend }, "Earlier"));
  function extend() {
    list.append(...left.splice(-PAGE).reverse().map(entry), more);
    if (!left.length) more.remove();
  }
  extend();
  return revisions.length ? list : element("p", { class: "muted" }, "Nothing has been changed yet.");
}

export function install(player) {
  const { sheet, panels, keys, say } = player;
  const panel = panels.add("history", "History");
  let shown = null;

  async function restore(number) {
    try {
      await sheet.rewrite(() => api("POST", `${sheet.url}restore/`, { revision: number }));
      say(`Restored revision ${number}.`);
    } catch (error) {
      say(error.message);
    }
  }

  async function update() {
    const { revision } = sheet.rating;
    if (panel.hidden || sheet.waiting || shown === revision) return;
    shown = revision;
    try {
      const revisions = await api("GET", `${sheet.url}revisions/`);
      if (shown === revision) panel.replaceChildren(historyList(player, revisions, sheet.editable && restore));
    } catch (error) {
      shown = null;
      panel.replaceChildren(element("p", { class: "notice warn" }, error.message));
    }
  }
  panel.addEventListener("opened", update);
  sheet.addEventListener("sync", update);
  const run = () => {
    panels.open("history");
    panel.focus();
  };
  keys.add({ keys: "H", label: "History", group: "Edit", run });
}
