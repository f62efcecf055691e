/** A participant's predicted states, as marks over bars that show the labelled ones. */

import { axis, chartKind, plain } from "../charts.js";

chartKind("predictions", ({ states, drives }, palette, choice) => {
  const drive = drives.find(({ name }) => name === choice) ?? drives[0];
  const labelled = {
    showlegend: false,
    type: "bar",
    orientation: "h",
    base: drive.labelled.map(([, start]) => start / 60),
    x: drive.labelled.map(([, start, end]) => (end - start) / 60),
    y: drive.labelled.map(([state]) => state),
    width: 0.6,
    marker: { color: drive.labelled.map(([state]) => states[state].colour), opacity: 0.45 },
    hoverinfo: "skip",
  };
  const marks = (name, right, marker) => {
    const own = drive.windows.filter(([, , actual, predicted]) => (actual === predicted) === right);
    return {
      name,
      mode: "markers",
      x: own.map(([start, end]) => (start + end) / 120),
      y: own.map(([, , , predicted]) => predicted),
      text: own.map(([, , actual]) => plain(states[actual].label)),
      customdata: own.map(([start]) => ({ href: drive.player && `${drive.player}?t=${start}` })),
      marker: { size: drive.windows.length > 300 ? 4 : 7, color: palette.text, ...marker },
      hovertemplate: "%{x:.1f} min: predicted %{y}, labelled %{text}<extra></extra>",
    };
  };
  return {
    data: [
      labelled,
      // The bars have a colour for each state, so a grey one stands for them in the legend.
      { name: "Labelled", type: "bar", x: [null], y: [null], marker: { color: palette.muted, opacity: 0.45 } },
      marks("Predicted rightly", true, { symbol: "circle" }),
      marks("Predicted wrongly", false, { symbol: "x-thin", line: { color: palette.text, width: 1.3 } }),
    ],
    layout: {
      height: 90 + 44 * states.length,
      showlegend: true,
      barmode: "overlay",
      hovermode: "closest",
      xaxis: axis(palette, { title: "Drive time (min)" }),
      yaxis: axis(palette, {
        tickvals: states.map((_, at) => at),
        ticktext: states.map((state) => plain(state.label)),
        ticklabelstandoff: 8,
        range: [states.length - 0.5, -0.5],
        showgrid: false,
        fixedrange: true,
      }),
    },
  };
});
