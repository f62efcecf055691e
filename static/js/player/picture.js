/** The View panel: zoom on the face, brightness and contrast, the reaction allowance, and which lanes show. */

import { element } from "../dom.js";
import { prefer, preferences } from "./preferences.js";

const FACE_ZOOM = 2.5;
const MOST_ZOOM = 10;
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

function slider(label, [min, max, step], text, set) {
  const output = element("span", { class: "muted" });
  const input = element("input", { type: "range", min, max, step, oninput: () => set(input.valueAsNumber) });
  const row = element("label", { class: "slider" }, label, input, output);
  const show = (value) => {
    input.value = value;
    output.textContent = text(value);
  };
  return { row, show };
}

function pictureControls(player) {
  const { setup, part, keys } = player;
  const [frame, video] = ["picture", "video"].map(part);
  // `x` and `y` are the point of the picture, from 0 to 1, that lies in the middle.
  const plain = { zoom: 1, x: 0.5, y: 0.5, brightness: 1, contrast: 1 };
  const view = { ...plain };
  let closeUp;
  const times = (value) => `${value.toFixed(1)}×`;
  const percent = (value) => `${Math.round(value * 100)}%`;
  const sliders = Object.entries({
    zoom: ["Zoom", [1, MOST_ZOOM, 0.1], times],
    x: ["Across", [0, 1, 0.01], percent],
    y: ["Down", [0, 1, 0.01], percent],
    brightness: ["Brightness", [0.5, 5, 0.1], times],
    contrast: ["Contrast", [0.5, 3, 0.1], times],
  }).map(([name, settings]) => ({ name, ...slider(...settings, (value) => set({ [name]: value })) }));

  /** The picture's size on the screen before zooming. */
  function fitted() {
    const scale = Math.min(frame.clientWidth / video.videoWidth, frame.clientHeight / video.videoHeight);
    return [video.videoWidth * scale || 1, video.videoHeight * scale || 1];
  }

  function set(changes) {
    Object.assign(view, changes);
    view.zoom = clamp(view.zoom, 1, MOST_ZOOM);
    const [width, height] = fitted();
    const inside = (at, shown, whole) => {
      const half = Math.min(0.5, shown / whole / view.zoom / 2);
      return clamp(at, half, 1 - half);
    };
    view.x = inside(view.x, frame.clientWidth, width);
    view.y = inside(view.y, frame.clientHeight, height);
    const shift = `translate(${(0.5 - view.x) * width}px, ${(0.5 - view.y) * height}px)`;
    video.style.transform = view.zoom > 1 ? `scale(${view.zoom}) ${shift}` : "";
    const adjusted = view.brightness !== 1 || view.contrast !== 1;
    video.style.filter = adjusted ? `brightness(${view.brightness}) contrast(${view.contrast})` : "";
    frame.classList.toggle("zoomed", view.zoom > 1);
    for (const { name, show } of sliders) show(view[name]);
  }

  function zoomOnFace() {
    if (view.zoom > 1) {
      closeUp = { zoom: view.zoom, x: view.x, y: view.y };
      return set({ zoom: 1 });
    }
    const face = player.cues?.data?.face;
    if (closeUp || !face) return set(closeUp ?? { zoom: FACE_ZOOM, x: 0.5, y: 0.45 });
    const [left, top, right, bottom] = face;
    const zoom = (0.6 * frame.clientHeight) / fitted()[1] / (bottom - top);
    set({ zoom: Math.max(1.5, zoom), x: (left + right) / 2, y: (top + bottom) / 2 });
  }

  function zoomAt(event, wanted) {
    const zoom = clamp(wanted, 1, MOST_ZOOM);
    const box = frame.getBoundingClientRect();
    const [width, height] = fitted();
    const closer = 1 / view.zoom - 1 / zoom;
    const x = view.x + ((event.clientX - box.left - box.width / 2) / width) * closer;
    set({ zoom, x, y: view.y + ((event.clientY - box.top - box.height / 2) / height) * closer });
  }

  frame.addEventListener("wheel", (event) => {
    event.preventDefault();
    zoomAt(event, view.zoom * Math.exp(-event.deltaY * (event.deltaMode ? 0.06 : 0.002)));
  });
  video.addEventListener("dblclick", (event) => zoomAt(event, view.zoom > 1 ? 1 : FACE_ZOOM));
  video.addEventListener("pointermove", (event) => {
    if (event.buttons !== 1) return;
    const [width, height] = fitted();
    set({ x: view.x - event.movementX / width / view.zoom, y: view.y - event.movementY / height / view.zoom });
  });
  frame.classList.toggle("unplayable", !video.canPlayType('video/mp4; codecs="avc1.640028"'));
  new ResizeObserver(() => set({})).observe(frame);
  keys.add({ keys: "Z", label: "Zoom on the face", group: "View", run: zoomOnFace });

  const mute = (event) => {
    video.muted = !event.target.checked;
  };
  const sound = element("input", { type: "checkbox", checked: true, onchange: mute });
  const reaction = slider("Reaction", [0, 2, 0.05], (seconds) => `${seconds.toFixed(2)} s`, setReaction);
  function setReaction(reaction_s) {
    prefer({ reaction_s });
    reaction.show(reaction_s);
  }
  reaction.show(preferences.reaction_s);
  return [
    ...sliders.map(({ row }) => row),
    element("p", {}, element("button", { class: "small", onclick: () => set(plain) }, "Reset the picture")),
    reaction.row,
    element("p", { class: "muted" }, "A mark made while playing lands this much viewing time earlier."),
    setup.video.has_sound ? element("label", { class: "choice" }, sound, "Sound") : "",
  ];
}

function laneChoices({ timeline }) {
  const choices = element("fieldset");
  function update() {
    const optional = timeline.lanes.filter((lane) => lane.order >= 30);
    const boxes = optional.map((lane) => {
      lane.row.hidden = preferences.hidden.includes(lane.id);
      const onchange = ({ target }) => {
        prefer({
          hidden: [...preferences.hidden.filter((id) => id !== lane.id), ...(target.checked ? [] : [lane.id])],
        });
        lane.row.hidden = !target.checked;
        timeline.redraw();
      };
      const box = element("input", { type: "checkbox", checked: !lane.row.hidden, onchange });
      return element("label", { class: "choice" }, box, lane.label);
    });
    choices.replaceChildren(boxes.length ? element("legend", {}, "Lanes") : "", ...boxes);
  }
  timeline.addEventListener("lanes", update);
  update();
  return choices;
}

export function install(player) {
  const { setup, panels, keys } = player;
  const panel = panels.add("view", "View", ...(setup.video ? pictureControls(player) : []), laneChoices(player));
  const run = () => {
    panels.open("view");
    panel.querySelector("input")?.focus();
  };
  keys.add({ keys: "V", label: "Brightness, contrast and lanes (Escape leaves)", group: "View", run });
}
