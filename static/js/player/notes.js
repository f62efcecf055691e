/** Point events, comments and the observer's KSS. */

import { element } from "../dom.js";
import { ask, field } from "./dialog.js";
import { place } from "./editing.js";
import { clockText } from "./format.js";
import { keyCap, keyName } from "./keys.js";
import { addPointLane } from "./lanes/points.js";

const EVENT_KEYS = { yawn: "Y", long_blink: "B", nod: "N", microsleep: "M" };

export function install(player) {
  const { setup, clock, sheet, keys, panels, part } = player;
  const asksKss = setup.segments?.kind === "kss";

  function comment() {
    clock.pause();
    const here = (mark) => mark.kind === "comment" && clock.snap(mark.time_s) === clock.time;
    const before = sheet.marks.find(here);
    const text = element("input", { name: "text", maxlength: 2000, required: true, value: before?.value });
    ask(`Comment at ${clockText(clock.time, 2)}`, [field("Comment", text)], {
      confirm: "Save",
      run({ text: value }) {
        sheet.edit([before ? { before, after: { ...before, value } } : sheet.placing("comment", clock.time, value)]);
      },
    });
  }

  function kss() {
    clock.pause();
    const buttons = setup.kss.map((anchor, at) => element("button", { value: at + 1 }, keyCap(`${at + 1}`), anchor));
    const onkeydown = (event) => buttons[keyName(event) - 1]?.click();
    ask(`Your KSS rating at ${clockText(clock.time)}`, [element("div", { class: "kss", onkeydown }, ...buttons)], {
      run: (_, button) => place(player, "kss", Number(button.value)),
    });
  }

  const commands = [
    ...Object.entries(setup.events).map(([name, label]) => [
      EVENT_KEYS[name],
      label,
      () => place(player, "event", name),
    ]),
    ["C", "Comment", comment],
    ...(asksKss ? [] : [["K", "KSS", kss]]),
  ];
  for (const [wanted, label, run] of commands) {
    const key = keys.add({ keys: wanted, label, group: "Mark", run });
    part("events").append(element("button", { onclick: run, "aria-keyshortcuts": key }, keyCap(key), label));
  }
  for (const button of panels.get("kss").querySelectorAll("button")) {
    const value = Number(button.value);
    button.addEventListener("click", () =>
      asksKss ? part("palette").children[value - 1].click() : place(player, "kss", value),
    );
  }
  addPointLane(player);
}
