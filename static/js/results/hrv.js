/** A drive's or a participant's measures, by state and over time. */

import { axis, chartKind, plain } from "../charts.js";
import { panels } from "./panels.js";

const SYMBOLS = ["circle", "square", "diamond", "triangle-up", "cross", "star"];

chartKind("hrv-states", ({ measures, states, drives }, palette) => {
  const { data, layout } = panels(measures, states, palette, ({ name }) =>
    drives.map((drive, index) => ({
      name: plain(drive.name),
      x: states.map((_, at) => at),
      y: states.map((state) => drive.states.find((row) => row.state === state.name)?.[name] ?? null),
      mode: "lines+markers",
      line: { color: palette.muted, width: 1 },
      marker: { color: states.map((state) => state.colour), size: 11, symbol: SYMBOLS[index % SYMBOLS.length] },
      hovertemplate: "%{x}: %{y:.4~r}<extra>%{fullData.name}</extra>",
      showlegend: name === measures[0].name,
      cliponaxis: false,
    })),
  );
  return { data, layout: { ...layout, showlegend: drives.length > 1, legend: { orientation: "h", y: -0.1 } } };
});

chartKind("hrv-time", ({ measures, states, stretches, windows }, palette, choice) => {
  const measure = measures.find(({ name }) => name === choice);
  const minutes = windows.start_s.map((start, at) => (start + windows.end_s[at]) / 120);
  const bands = states.flatMap((state) => {
    const own = stretches.filter((stretch) => stretch.state === state.name);
    const x = own.flatMap(({ start_s, end_s }) => [start_s, start_s, end_s, end_s].map((time) => time / 60));
    const y = own.flatMap(() => [0, 1, 1, 0]);
    const look = { mode: "none", fill: "tozeroy", fillcolor: state.colour, hoverinfo: "skip" };
    return own.length ? [{ name: plain(state.label), x, y, yaxis: "y3", ...look }] : [];
  });
  const line = { x: minutes, showlegend: false, hovertemplate: "%{x:.1f} min: %{y}<extra></extra>" };
  return {
    data: [
      ...bands,
      {
        ...line,
        y: windows[choice],
        mode: "lines+markers",
        line: { color: palette.accent, width: 1.5 },
        marker: { size: minutes.length > 200 ? 2 : 5 },
      },
      { ...line, y: windows.usable_fraction, yaxis: "y2", mode: "lines", line: { color: palette.muted, width: 1 } },
    ],
    layout: {
      height: 340,
      showlegend: true,
      xaxis: axis(palette, { title: "Drive time (min)", anchor: "y2" }),
      yaxis: axis(palette, { title: measure.heading, domain: [0.27, 0.92], hoverformat: ".4~r" }),
      yaxis2: axis(palette, {
        title: "Usable",
        domain: [0, 0.18],
        range: [0, 1.08],
        tickvals: [0, 1],
        tickformat: ".0%",
      }),
      yaxis3: { domain: [0.95, 1], range: [0, 1], visible: false, fixedrange: true },
    },
  };
});
