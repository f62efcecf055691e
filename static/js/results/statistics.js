/** Each measure's mean and standard error by state, with its Tukey letters. */

import { chartKind } from "../charts.js";
import { panels } from "./panels.js";

chartKind("statistics", ({ measures, states }, palette) =>
  panels(measures, states, palette, ({ cells }) => [
    {
      x: states.map((_, at) => at),
      y: cells.map((cell) => cell.mean),
      error_y: { array: cells.map((cell) => cell.se), color: palette.text, thickness: 1.2, width: 5 },
      text: cells.map((cell) => ` ${cell.letters}`),
      customdata: cells.map((cell) => cell.n),
      mode: "markers+text",
      textposition: "middle right",
      marker: { color: states.map((state) => state.colour), size: 11 },
      hovertemplate: "%{x}: %{y:.4~r} (n = %{customdata})<extra></extra>",
      cliponaxis: false,
    },
  ]),
);
