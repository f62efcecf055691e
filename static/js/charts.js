/**
 * Plotly charts that follow the theme, survive a live refresh and download as SVG or PNG.
 *
 * A page holds `<figure data-chart="KIND">` with its data in a JSON script inside, and a module calls
 * `chartKind("KIND", build)`. A `select` in the figure draws the chart again, and `build` is given its value.
 */

import { element, themeColour } from "./dom.js";

/** @typedef {{text: string, muted: string, line: string, accent: string, surface: string}} Palette */
/** @typedef {(data: any, palette: Palette, choice?: string) => {data: object[], layout: object}} Build */

// Downloads are for paper, whatever the theme.
const PAPER = { text: "#1a1f28", muted: "#555e6d", line: "#d9dde4", accent: "#0b5c8f", surface: "#ffffff" };
const CONFIG = { displayModeBar: false, responsive: true, showTips: false };
// Unless an element has this id, Plotly adds inline styles for its maps, which the content policy refuses.
const MAP_STYLES_ID = "9f215cf04c5486422605d13261cb87401f4e7763b6296af81e98efbc0130da53";

let plotly;

function loadPlotly() {
  plotly ??= new Promise((resolve, reject) => {
    const src = new URL("../plotly/plotly.min.js", import.meta.url);
    document.head.append(element("template", { id: MAP_STYLES_ID }));
    document.head.append(element("script", { src, onload: () => resolve(window.Plotly), onerror: reject }));
  });
  return plotly;
}

/** Users' text as Plotly must be given it: it reads some HTML tags, and `%{…}` in templates. */
export function plain(text) {
  return String(text).replace(/[&<>%]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/**
 * An axis in the page's style.
 * @param {Palette} palette
 * @param {object} [settings] Plotly's own, with `title` as plain text
 */
export function axis(palette, { title, ...settings } = {}) {
  return {
    gridcolor: palette.line,
    linecolor: palette.line,
    zeroline: false,
    automargin: true,
    tickfont: { color: palette.muted },
    title: { text: title, standoff: 8, font: { size: 12, color: palette.muted } },
    ...settings,
  };
}

function built(figure, build, palette) {
  const given = JSON.parse(figure.querySelector("script").textContent);
  const { data, layout } = build(given, palette, figure.querySelector("select")?.value);
  const style = {
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: palette.text },
    paper_bgcolor: palette.surface,
    plot_bgcolor: palette.surface,
    margin: { l: 10, r: 10, t: 28, b: 10 },
    hoverlabel: { bgcolor: palette.surface, bordercolor: palette.line, font: { color: palette.text } },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemclick: false, itemdoubleclick: false },
    showlegend: false,
  };
  return { data, layout: { ...style, ...layout } };
}

function addCanvas(figure, build) {
  const canvas = element("div", { class: "canvas", role: "img", "aria-label": figure.dataset.name });
  const download = (format) => async () => {
    const size = { width: canvas.clientWidth, height: canvas.clientHeight, scale: format === "png" ? 3 : 1 };
    const filename = figure.dataset.name;
    (await loadPlotly()).downloadImage(built(figure, build, PAPER), { format, filename, ...size });
  };
  const buttons = ["svg", "png"].map((format) =>
    element("button", { type: "button", class: "small", onclick: download(format) }, format.toUpperCase()),
  );
  figure.querySelector("figcaption").append(element("span", { class: "row downloads" }, ...buttons));
  figure.append(canvas);
  return canvas;
}

async function draw(figure, build) {
  const Plotly = await loadPlotly();
  const palette = Object.fromEntries(Object.keys(PAPER).map((name) => [name, themeColour(name)]));
  const canvas = figure.querySelector(".canvas") ?? addCanvas(figure, build);
  const { data, layout } = built(figure, build, palette);
  canvas.style.height = `${layout.height}px`;
  await Plotly.react(canvas, data, layout, CONFIG);
  canvas.removeAllListeners("plotly_click");
  // A point whose custom data is an address opens it.
  canvas.on("plotly_click", ({ points: [point] }) => point.customdata?.href && location.assign(point.customdata.href));
}

/**
 * Draw every chart of a kind, now and whenever it has to be drawn again.
 * @param {string} kind
 * @param {Build} build
 */
export function chartKind(kind, build) {
  const selector = `[data-chart="${kind}"]`;
  const drawIn = (root) => {
    for (const figure of root.querySelectorAll(selector)) draw(figure, build);
  };
  document.addEventListener("themechange", () => drawIn(document));
  document.addEventListener("refreshed", (event) => drawIn(event.target));
  document.addEventListener(
    "change",
    (event) => event.target.closest(selector) && draw(event.target.closest(selector), build),
  );
  drawIn(document);
}
