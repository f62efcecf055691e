/** The keyboard's commands, and the list of them behind `?`. */

import { element } from "../dom.js";
import { ask } from "./dialog.js";

const GROUPS = ["Mark", "Edit", "Play", "Go", "View"];
const SYMBOLS = { ArrowLeft: "←", ArrowRight: "→", ArrowUp: "↑", ArrowDown: "↓" };

/**
 * @typedef {object} Command
 * @property {string | string[]} keys such as "1", "K", "Shift+K", "Ctrl+Z", "Space", "Shift+ArrowLeft" or "?"
 * @property {string} label
 * @property {string} group a heading in the list of keys
 * @property {(event: KeyboardEvent) => void} run
 * @property {() => boolean} [when]
 * @property {boolean} [repeats] runs again and again while the key is held
 * @property {boolean} [claims] later commands that want the same letter get it with Alt
 */

export class Keys {
  #commands = [];

  constructor() {
    document.addEventListener("keydown", (event) => this.#handle(event));
    this.add({ keys: "?", label: "This list", group: "View", run: () => this.showHelp() });
  }

  /** @param {Command} command */
  add(command) {
    const claimed = this.#commands.filter((other) => other.claims).flatMap((other) => other.keys);
    const keys = [command.keys]
      .flat()
      .map((key) => (/^[A-Z]$/.test(key) && claimed.includes(key) ? `Alt+${key}` : key));
    this.#commands.push({ ...command, keys });
    return keys[0];
  }

  showHelp() {
    const groups = new Set([...GROUPS, ...this.#commands.map((command) => command.group)]);
    const sections = [...groups].map((group) => {
      const rows = this.#commands
        .filter((command) => command.group === group)
        .flatMap(({ keys, label }) => [element("dt", {}, ...keys.map(keyCap)), element("dd", {}, label)]);
      return element("section", {}, element("h3", {}, group), element("dl", {}, ...rows));
    });
    ask("Keys", [element("div", { class: "key-list" }, ...sections)], { cancel: "Close", wide: true });
  }

  #handle(event) {
    if (event.defaultPrevented || document.querySelector("dialog[open]")) return;
    const name = keyName(event);
    if (belongsToControl(event.target, name)) {
      if (name === "Escape") event.target.blur();
      return;
    }
    const command = this.#commands.findLast(({ keys, when }) => keys.includes(name) && (when?.() ?? true));
    if (!command) return;
    event.preventDefault();
    if (!event.repeat || command.repeats) command.run(event);
  }
}

export function keyCap(key) {
  return element(
    "kbd",
    {},
    key.replace(/Arrow\w+/, (arrow) => SYMBOLS[arrow]),
  );
}

/** Digits go by their place, since some layouts need Shift for them; so do letters in scripts other than Latin. */
export function keyName(event) {
  const altGraph = event.getModifierState("AltGraph") || (event.ctrlKey && event.altKey);
  const digit = /^Digit(\d)$/.exec(event.code)?.[1];
  let key = event.key === " " ? "Space" : (event.key ?? "");
  if (digit && !event.shiftKey && !altGraph && !"+-".includes(key)) key = digit;
  else if (/^Key[A-Z]$/.test(event.code) && !/^[ -~]$/.test(key)) key = event.code[3];
  const symbol = key.length === 1 && !/[a-z]/i.test(key);
  return [
    (event.ctrlKey || event.metaKey) && !altGraph && "Ctrl",
    event.altKey && !altGraph && !symbol && "Alt",
    event.shiftKey && !symbol && "Shift",
    key.length === 1 ? key.toUpperCase() : key,
  ]
    .filter(Boolean)
    .join("+");
}

function belongsToControl(target, name) {
  // A dialog that has just closed keeps the focus until the next paint.
  if (target.closest("dialog")) return false;
  if (target.matches("[type=range], [role=tab]")) return /^(Arrow\w+|Home|End|Escape)$/.test(name);
  if (target.matches("button, a, summary, [type=checkbox]")) return ["Space", "Enter", "Escape"].includes(name);
  return target.matches("input, select, textarea");
}
