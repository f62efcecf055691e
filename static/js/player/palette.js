/** The buttons and keys of the states, or of a segment's answers. The one in force at the cursor is pressed. */

import { element } from "../dom.js";
import { keyCap } from "./keys.js";

/**
 * @param {{key: string, label: string, colour: string, guidance?: string, run: () => void}[]} choices
 * @param {() => object | undefined} current
 */
export function addPalette({ part, keys, clock, sheet }, choices, current) {
  const buttons = choices.map(({ key, label, colour, guidance, run }) => {
    keys.add({ keys: key, label, group: "Mark", run, claims: true });
    const name = element("span", { class: "state", style: `--state: ${colour}` }, label);
    const attributes = {
      style: `--state: ${colour}`,
      title: guidance || label,
      "aria-keyshortcuts": key,
      onclick: run,
    };
    return element("button", attributes, keyCap(key), name);
  });
  part("palette").append(...buttons);
  part("palette").classList.toggle(
    "long",
    choices.some((choice) => choice.label.length > 13),
  );
  let pressed = null;
  const update = () => {
    const now = current();
    if (now === pressed) return;
    pressed = now;
    for (const [index, button] of buttons.entries()) button.ariaPressed = choices[index] === now;
  };
  clock.addEventListener("time", update);
  sheet.addEventListener("change", update);
}
