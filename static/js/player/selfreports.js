/** The lanes of the driver's own reports, which a researcher can enter at the cursor. */

import { api } from "../api.js";
import { element } from "../dom.js";
import { ask, field, select } from "./dialog.js";
import { clockText } from "./format.js";
import { caption, points } from "./lanes/paint.js";
import { addComparisonLane } from "./lanes/states.js";

export function install(player) {
  const { setup, clock, timeline, keys } = player;
  if (!setup.self_reports) return;
  let { reports, kss } = setup.self_reports;
  const words = (report) =>
    [report.state && player.state(report.state).label, report.kss && `KSS ${report.kss}`].filter(Boolean).join(", ");

  function show() {
    const called = reports.filter((report) => report.state);
    const values = reports.filter((report) => report.kss).map(({ time_s, kss }) => ({ time_s, text: `${kss}` }));
    const onsets = called.map(({ time_s, state }) => ({ onset_s: time_s, state }));
    if (onsets.length) addComparisonLane(player, { id: "self-reports", label: "Driver says", onsets, order: 30 });
    else timeline.removeLane("self-reports");
    const draw = (surface) => {
      points(surface, values);
      if (kss) caption(surface, `${kss} after the drive`, -4, surface.height / 2);
    };
    if (values.length || kss) timeline.addLane({ id: "kss", label: "Driver's KSS", height: 19, order: 31, draw });
    else timeline.removeLane("kss");
  }
  show();
  if (!setup.review?.roles.includes("researcher")) return;

  const drive = `/api/v1/drives/${setup.review.drive}/`;
  const scale = [["", "None"], ...setup.kss.map((anchor, index) => [index + 1, `${index + 1} ${anchor}`])];

  function enter() {
    clock.pause();
    const states = [["", "None"], ...setup.states.slice(0, -1).map((state) => [state.name, state.label])];
    const removal = (report) => {
      const box = element("input", { type: "checkbox", name: "remove", value: report.id, "data-list": true });
      return element("label", { class: "choice" }, box, `${clockText(report.time_s)} ${words(report)}`);
    };
    const body = [
      field("Called-out state", select({ name: "state" }, states)),
      field("Their KSS at this time", select({ name: "kss", "data-json": true }, scale)),
      field("Their KSS after the drive", select({ name: "after", "data-json": true }, scale, kss)),
      element("fieldset", { hidden: !reports.length }, element("legend", {}, "Remove"), ...reports.map(removal)),
    ];
    ask(`The driver's report at ${clockText(clock.time, 2)}`, body, {
      confirm: "Save",
      async run({ remove = [], after, ...said }) {
        for (const id of remove) await api("DELETE", `/api/v1/self-reports/${id}/`);
        if (said.state || said.kss) await api("POST", `${drive}self-reports/`, { time_s: clock.time, ...said });
        if (after !== kss) ({ kss } = await api("PATCH", drive, { kss: after }));
        reports = await api("GET", `${drive}self-reports/`);
        show();
      },
    });
  }
  const key = keys.add({ keys: "R", label: "The driver's own report", group: "Mark", run: enter });
  player.panels.get("kss").append(element("button", { onclick: enter, title: key }, "Enter the driver's own report"));
}
