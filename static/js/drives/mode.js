/** A panel of the player that is also a mode: while it is open, lanes and keys act for it. */

import { element } from "../dom.js";

/**
 * @param {(on: boolean) => void} onChange
 * @returns {{panel: HTMLElement, on: () => boolean, toggle: () => void}}
 */
export function addMode({ panels }, id, title, onChange) {
  const root = document.getElementById("player");
  const panel = panels.add(id, title);
  const home = panels.current;
  const on = () => panels.current === id;
  let was = false;
  new MutationObserver(() => {
    if (was === on()) return;
    was = on();
    root.classList.toggle(`mode-${id}`, was);
    onChange(was);
  }).observe(panel, { attributeFilter: ["hidden"] });
  if (new URLSearchParams(location.search).get("panel") === id) queueMicrotask(() => panels.open(id));
  return { panel, on, toggle: () => panels.open(on() ? home : id) };
}

export const isResearcher = ({ setup }) => setup.review.roles.includes("researcher");

export function button(label, onclick, attributes = {}) {
  return element("button", { type: "button", onclick, ...attributes }, label);
}

export const row = (...children) => element("div", { class: "row" }, ...children);
