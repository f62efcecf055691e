/** The marks as a list, which a screen reader can follow where it cannot follow a canvas. */

import { element } from "../dom.js";
import { clockText, markText } from "./format.js";

/** A state's name with its colour, or any other mark in words. */
export function markChip(player, mark) {
  if (mark.kind !== "onset") return element("span", {}, markText(player, mark));
  const { label, colour } = player.state(mark.value);
  return element("span", { class: "state", style: `--state: ${colour}` }, label);
}

export function install(player) {
  const { sheet, clock, panels } = player;
  const list = element("div", { class: "mark-list" });
  const panel = panels.add("marks", "Marks", list);

  function row(mark, selected) {
    const onclick = () => {
      clock.pause();
      clock.seek(mark.time_s);
      sheet.select(mark);
    };
    const time = element("span", { class: "muted" }, clockText(mark.time_s, 2));
    return element("button", { onclick, "aria-current": selected && "true" }, time, markChip(player, mark));
  }

  function update() {
    if (panel.hidden) return;
    const { marks, selected } = sheet;
    const focused = list.querySelector(":focus-visible");
    list.replaceChildren(...marks.map((mark) => row(mark, mark === selected)));
    if (!marks.length) list.append(element("p", { class: "muted" }, "No marks yet. Press a state's key to make one."));
    const current = list.querySelector("[aria-current]");
    current?.scrollIntoView({ block: "nearest" });
    if (focused) current?.focus();
  }
  panel.addEventListener("opened", update);
  sheet.addEventListener("change", update);
}
