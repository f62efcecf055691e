/** The normalised measures over the last minutes, above the states that were shown and what the driver called out. */

import { element } from "../dom.js";
import { clockText } from "../player/format.js";
import { label, line, painter, upright } from "./canvas.js";

const LEFT = 118;
const BAND = 14;

/** Each measure has a lane and a scale of its own: mean IBI moves by a tenth while RMSSD halves. */
export function showTrend({ model, history_s: spanS }, feed) {
  if (!model) return;
  const { states, sensitive_measures: sensitive } = model;
  const measures = model.measures.filter(
    ({ name }) => model.measures.length <= 3 || !sensitive.length || sensitive.includes(name),
  );
  const ratios = ["baseline", "middle", "median"].includes(model.normalisation);
  const text = (value) => (value == null ? "–" : value.toFixed(Math.abs(value) < 10 ? 2 : 0));

  const paint = painter("trend", (pen, width, height, colours) => {
    const endS = Math.max(feed.lastS, spanS);
    const x = (timeS) => LEFT + (width - LEFT - 2) * (1 - (endS - timeS) / spanS);
    const floor = height - 22 - BAND;
    for (let timeS = 60 * Math.ceil((endS - spanS) / 60); timeS <= endS; timeS += 60) {
      upright(pen, x(timeS), 0, floor, colours.line);
      label(pen, clockText(timeS, 0), Math.min(x(timeS), width - 20), height - 7, colours.muted);
    }
    for (const [at, { name, label: title }] of measures.entries()) {
      const [top, lane] = [(at * floor) / measures.length, floor / measures.length];
      const values = feed.readings.map((reading) => reading.measures[name]).filter((value) => value != null);
      const around = ratios || !values.length ? [0.95, 1.05] : [];
      const [low, high] = [Math.min(...values, ...around), Math.max(...values, ...around)];
      const y = (value) => top + 7 + ((lane - 16) * (high - value)) / (high - low || 1);
      label(pen, title, 0, top + lane / 2, colours.text, "left");
      if (lane > 40) for (const end of [low, high]) label(pen, text(end), LEFT - 8, y(end), colours.muted, "right");
      pen.setLineDash([4, 4]);
      if (ratios)
        line(
          pen,
          [LEFT, width].map((edge) => [edge, y(1)]),
          colours.muted,
        );
      pen.setLineDash([]);
      const points = feed.readings.map(({ t_s, measures: now }) => now[name] != null && [x(t_s), y(now[name])]);
      line(pen, points, colours.accent, 1.75);
    }
    label(pen, "State", 0, floor + 2 + BAND / 2, colours.text, "left");
    for (const { t_s, state } of feed.readings) {
      pen.fillStyle = states.find(({ name }) => name === state)?.colour ?? colours.sunken;
      pen.fillRect(x(t_s - 1), floor + 2, x(t_s) - x(t_s - 1) + 0.6, BAND);
    }
    for (const { time_s } of feed.screen?.marks ?? []) {
      if (time_s > endS - spanS) upright(pen, x(time_s), 0, floor + 2 + BAND, colours.text, 1.5);
    }
  });

  feed.addEventListener("change", () => {
    paint();
    const now = feed.current?.measures ?? {};
    const entries = model.measures.map(({ name, label: title }) => {
      const tag = sensitive.includes(name) ? "b" : "span";
      return element(tag, { title: tag === "b" && "A sensitive measure" }, `${title} ${text(now[name])}`);
    });
    document.getElementById("legend").replaceChildren(...entries);
  });
}
