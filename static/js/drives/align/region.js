/** A box that the user draws on a camera's picture, as `[left, top, width, height]` in shares of the picture. */

import { element } from "../../dom.js";

const SVG = "http://www.w3.org/2000/svg";
const SMALLEST = 0.004;
const clamp = (share) => Math.max(0, Math.min(1, share));

/** Lays a drawing surface over `video` until `signal` aborts. Its `fields` set the box from the keyboard. */
export function addRegion(video, { width, height }, title, box, signal) {
  // With the picture's own proportions it is letterboxed as the video is, so one transform serves both.
  const svg = document.createElementNS(SVG, "svg");
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  svg.classList.add("region");
  const rectangle = svg.appendChild(document.createElementNS(SVG, "rect"));
  const zoom = () => svg.style.setProperty("transform", video.style.transform);
  const zooming = new MutationObserver(zoom);
  zooming.observe(video, { attributeFilter: ["style"] });
  zoom();
  video.after(svg);
  signal.addEventListener("abort", () => {
    zooming.disconnect();
    svg.remove();
  });

  const inputs = ["left", "top", "width", "height"].map((name) => {
    const oninput = () => show(inputs.map((input) => input.valueAsNumber / 100));
    const attributes = { type: "number", min: 0, max: 100, step: "any", placeholder: name, oninput };
    return element("input", { ...attributes, "aria-label": `${title}: the box's ${name} in %` });
  });
  const region = { box: null, fields: element("div", { class: "row box" }, `${title}, %`, ...inputs) };

  function show(shares) {
    region.box = shares.every(Number.isFinite) && Math.min(shares[2], shares[3]) >= SMALLEST ? shares : null;
    for (const [index, name] of ["x", "y", "width", "height"].entries()) {
      rectangle.setAttribute(name, (region.box?.[index] ?? 0) * (index % 2 ? height : width));
    }
  }

  function set(shares) {
    show(shares);
    for (const [index, input] of inputs.entries()) input.value = region.box ? (shares[index] * 100).toFixed(1) : "";
  }

  function shareOf({ clientX, clientY }) {
    const box = svg.getBoundingClientRect();
    const scale = Math.min(box.width / width, box.height / height);
    const [x, y] = [clientX - box.left - box.width / 2, clientY - box.top - box.height / 2];
    return [clamp(0.5 + x / scale / width), clamp(0.5 + y / scale / height)];
  }

  let corner = null;
  svg.addEventListener("pointerdown", (event) => {
    svg.setPointerCapture(event.pointerId);
    corner = shareOf(event);
    set([...corner, 0, 0]);
  });
  svg.addEventListener("pointermove", (event) => {
    if (!corner) return;
    const [x, y] = shareOf(event);
    set([Math.min(x, corner[0]), Math.min(y, corner[1]), Math.abs(x - corner[0]), Math.abs(y - corner[1])]);
  });
  svg.addEventListener("lostpointercapture", () => {
    corner = null;
  });
  if (box) set(box);
  return region;
}
