/** Keys for what the driver calls out: a digit for a state, and K then a digit for a KSS value. */

import { element } from "../dom.js";
import { stateChip } from "./now.js";

export function addMarking({ states }, feed, outbox) {
  const scale = document.getElementById("scale");
  let askedAtS = null;

  const note = (said, timeS = feed.nowS) => {
    if (feed.screen) outbox.add({ ...said, time_s: Math.round(timeS * 100) / 100 });
  };
  const ask = (open) => {
    askedAtS = open ? feed.nowS : null;
    scale.hidden = !open;
    kssButton.ariaExpanded = open;
  };
  // The value belongs to the moment at which K was pressed.
  const answer = (kss) => {
    note({ kss }, askedAtS);
    ask(false);
  };
  const button = (key, onclick, ...children) =>
    element(
      "button",
      { class: "small", onclick, "aria-keyshortcuts": key },
      key && element("kbd", {}, key),
      ...children,
    );
  const kssButton = button("K", () => ask(askedAtS === null), "KSS");
  const buttons = states.map((state, at) =>
    button(at < 9 ? `${at + 1}` : "", () => note({ state: state.name }), stateChip(state)),
  );
  document.getElementById("palette").append(...buttons, kssButton);
  for (let kss = 1; kss <= 9; kss++) {
    scale.append(
      element("button", { class: "small", "aria-label": `KSS ${kss}`, onclick: () => answer(kss) }, `${kss}`),
    );
  }

  document.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || event.repeat || event.target.closest("dialog")) return;
    // By the key's place, since some layouts need Shift for a digit.
    const digit = Number(/^(?:Digit|Numpad)([1-9])$/.exec(event.code)?.[1]);
    if (event.key.toLowerCase() === "k" || (event.code === "KeyK" && !/^[a-z]$/i.test(event.key)))
      ask(askedAtS === null);
    else if (event.key === "Escape") ask(false);
    else if (digit && askedAtS !== null) answer(digit);
    else if (states[digit - 1]) note({ state: states[digit - 1].name });
    else return;
    event.preventDefault();
  });
}
