/** The list of call-outs and warnings, latest first. */

import { element } from "../dom.js";
import { clockText } from "../player/format.js";
import { stateChip, write } from "./now.js";

export function showLog({ states, model, may_mark: mayMark }, feed, outbox) {
  const chip = (among, name) => stateChip(among.find((state) => state.name === name) ?? { label: name });
  const row = (timeS, ...children) => [timeS, element("li", {}, element("time", {}, clockText(timeS, 0)), ...children)];

  const markRow = (mark) => {
    const parts = [
      "Called out",
      mark.state && chip(states, mark.state),
      mark.kss && element("b", {}, `KSS ${mark.kss}`),
    ];
    const remove = { class: "small", onclick: () => outbox.withdraw(mark) };
    if (outbox.waiting.has(mark.key)) parts.push(element("span", { class: "badge warn" }, "Not saved yet"));
    else if (mayMark) parts.push(element("button", remove, "Remove"));
    return row(mark.time_s, ...parts.filter(Boolean));
  };
  const alarmRow = ({ t_s, state }) =>
    row(t_s, element("b", { style: "color: var(--bad)" }, "Warning"), chip(model?.states ?? [], state));

  let shown = "";
  const update = () => {
    const { marks, waiting, refusal } = outbox;
    write("saved", refusal || (waiting.size ? "Saving…" : marks.length ? "Saved" : ""));
    const contents = JSON.stringify([feed.alarms.length, marks.map(({ key }) => [key, waiting.has(key)]).sort()]);
    if (contents === shown) return;
    shown = contents;
    const rows = [...marks.map(markRow), ...feed.alarms.map(alarmRow)].sort(([a], [b]) => b - a).map(([, li]) => li);
    const hint = mayMark ? "None yet. Press a key when the driver calls out a state." : "None.";
    document.getElementById("log").replaceChildren(...(rows.length ? rows : [element("li", { class: "muted" }, hint)]));
  };
  feed.addEventListener("change", update);
  outbox.addEventListener("change", update);
}
