/** How a stream's alignment stands, and the controls that nudge and confirm it. */

import { element } from "../../dom.js";
import { toStream } from "../clocks.js";
import { button, row } from "../mode.js";
import { METHODS } from "./methods.js";

const NUDGES_S = [-1, -0.1, -0.01, 0.01, 0.1, 1];
const MOST_DRIFT_PPM = 50_000;

function describe({ method, confidence, residual_s }) {
  const figures = [
    confidence !== null && `confidence ${confidence.toFixed(2)}`,
    residual_s !== null && `scatter ${Math.round(residual_s * 1000)} ms`,
  ].filter(Boolean);
  return `${METHODS[method]?.words ?? "as typed or imported"}${figures.length ? ` (${figures.join(", ")})` : ""}`;
}

function standing(session) {
  const { open, suggestion, confirmed, working, error } = session;
  if (error) return ["bad", error];
  if (working) return ["", `Looking ${METHODS[open.method].words}… ${Math.round((open.job?.progress ?? 0) * 100)}%`];
  if (suggestion) return ["warn", `Suggested ${describe(suggestion)}. ${suggestion.note}`];
  if (open) return ["bad", `Refused: ${open.job.error || "the search was cancelled."}`];
  if (session.nudged) return ["warn", "Nudged, and not yet confirmed."];
  if (confirmed) return ["good", `Confirmed ${describe(confirmed)}.`];
  return ["warn", "Not aligned yet."];
}

export function resultControls({ player, session, mayEdit, signal }, confirm) {
  const { clock } = player;
  const { facts, title } = session.stream;
  const notice = element("p", { role: "status" });
  const number = (name, limit) => {
    const oninput = ({ target }) => target.checkValidity() && session.tryClock({ [name]: target.valueAsNumber });
    const range = { min: -limit, max: limit, step: "any", required: true };
    return element("input", { type: "number", name, ...range, disabled: !mayEdit, oninput });
  };
  const [offset, drift] = [number("offset_s", 7 * 86400), number("drift_ppm", MOST_DRIFT_PPM)];
  const nudge = (by) => session.tryClock({ offset_s: session.trial.offset_s + by });
  const nudges = NUDGES_S.map((by) =>
    button(`${by < 0 ? "−" : "+"}${Math.abs(by)}`, () => nudge(by), { title: "Seconds" }),
  );
  const oninput = () => nudge(Math.round((toStream(session.trial, clock.time) - slider.valueAsNumber) * 1000) / 1000);
  const label = `The moment of ${title} at the cursor`;
  const range = { type: "range", min: 0, max: facts.end_s, step: 0.01 };
  const slider = element("input", { ...range, "aria-label": label, title: label, oninput });
  const accept = button("Confirm", confirm, { class: "primary" });
  const reset = button("Reset", () => session.reset());
  const dismiss = button("Dismiss", () => session.dismiss());

  function update() {
    const [tone, text] = standing(session);
    notice.className = `notice ${tone}`;
    if (notice.textContent !== text) notice.textContent = text;
    for (const input of [offset, drift]) {
      const value = session.trial[input.name];
      if (input.valueAsNumber !== value) input.value = Number(value.toFixed(input === offset ? 4 : 1));
    }
    accept.disabled = session.working || !(session.suggestion || session.nudged || !session.confirmed);
    reset.hidden = !session.nudged;
    dismiss.hidden = !session.open;
    follow();
  }

  function follow() {
    slider.value = toStream(session.trial, clock.time);
  }

  for (const name of ["change", "trial"]) session.addEventListener(name, update, { signal });
  clock.addEventListener("time", follow, { signal });
  update();
  const fields = row(element("label", {}, "Offset, s ", offset), element("label", {}, "Drift, ppm ", drift));
  if (!mayEdit) return [notice, fields, element("p", { class: "muted" }, "Researchers can change the alignment.")];
  const last = element("div", { class: "row deciding" }, slider, reset, dismiss, accept);
  return [notice, fields, element("div", { class: "row nudges" }, ...nudges), last];
}
