/** Small panels side by side, one for each measure. */

import { axis, plain } from "../charts.js";

const ACROSS = 3;
const ROW_PX = 190;

/**
 * @param {{name: string, heading: string}[]} measures
 * @param {{label: string}[]} states along every panel, at x = 0, 1, 2…
 * @param {import("../charts.js").Palette} palette
 * @param {(measure: any) => object[]} traces
 */
export function panels(measures, states, palette, traces) {
  const rows = Math.ceil(measures.length / ACROSS);
  const layout = {
    height: rows * ROW_PX + 30,
    grid: { rows, columns: ACROSS, pattern: "independent", xgap: 0.16, ygap: 0.32 },
    annotations: [],
  };
  const data = measures.flatMap((measure, index) => {
    const n = index ? index + 1 : "";
    layout[`xaxis${n}`] = axis(palette, {
      tickvals: states.map((_, at) => at),
      ticktext: states.map((state) => plain(state.label)),
      range: [-0.5, states.length - 0.5],
      showgrid: false,
      showline: true,
      fixedrange: true,
    });
    layout[`yaxis${n}`] = axis(palette, { nticks: 5, fixedrange: true });
    const corner = { xref: `x${n} domain`, yref: `y${n} domain`, x: 0, y: 1, xanchor: "left", yanchor: "bottom" };
    layout.annotations.push({ ...corner, text: `<b>${plain(measure.heading)}</b>`, showarrow: false, yshift: 4 });
    return traces(measure).map((trace) => ({ ...trace, xaxis: `x${n}`, yaxis: `y${n}` }));
  });
  return { data, layout };
}
