/** The Align panel. What it tries shows on the overlay lane or in the camera's picture; only Confirm stores it. */

import { element } from "../../dom.js";
import { select } from "../../player/dialog.js";
import { addMode, isResearcher } from "../mode.js";
import { addOverlay } from "./lane.js";
import { METHODS, methodsFor } from "./methods.js";
import { resultControls } from "./result.js";
import { Session } from "./session.js";

export function install(player) {
  const { setup, keys, say } = player;
  const viewOf = (stream) =>
    stream.kind === "video" ? player.views.find((view) => view.number === stream.view) : null;
  const streams = setup.review.streams.filter((stream) => stream.kind === "signal" || viewOf(stream));
  const sessions = streams.filter((stream) => stream.facts.duration_s).map((stream) => new Session(stream));
  if (!sessions.length) return;
  const mayEdit = isResearcher(player);
  const asked = Number(new URLSearchParams(location.search).get("stream"));
  const options = sessions.map(({ stream }) => [stream.id, stream.title]);
  const which = select(
    { "aria-label": "Stream to align", hidden: options.length < 2, onchange: begin },
    options,
    asked,
  );
  const mode = addMode(player, "align", "Align", begin);
  let current;

  async function begin() {
    current?.abort();
    if (!mode.on()) return;
    current = new AbortController();
    const { signal } = current;
    const session = sessions[which.selectedIndex];
    await session.load();
    if (signal.aborted) return;
    const view = viewOf(session.stream);
    if (view) showTrial(view, session, signal);
    const context = { player, session, view, mayEdit, signal, overlay: addOverlay(player, session, mayEdit, signal) };
    const [method, controls] = mayEdit ? methodChooser(context) : ["", ""];
    const top = element("div", { class: "row" }, which, method);
    mode.panel.replaceChildren(top, controls, ...resultControls(context, () => confirm(session, view)));
  }

  function showTrial(view, session, signal) {
    player.showViews();
    view.setClock(session.trial);
    session.addEventListener("trial", () => view.setClock(session.trial), { signal });
    signal.addEventListener("abort", () => view.setClock(session.stream));
  }

  async function confirm(session, view) {
    if (!(await session.confirm())) return;
    say(`${session.stream.title} is aligned. No mark has moved.`);
    if (view) return view.setAligned(true);
    // Without a video the drive ends where the signal does, and that has just moved.
    if (!setup.video) return player.sheet.saved().then(() => location.reload());
    player.heart?.reload();
    document.dispatchEvent(new Event("realigned"));
  }

  keys.add({ keys: "T", label: "Open or leave the alignment", group: "View", run: mode.toggle });
}

function methodChooser(context) {
  const { player, session } = context;
  const names = methodsFor(session.stream, Boolean(player.setup.video));
  const last = (session.open ?? session.confirmed)?.method;
  const options = names.map((name) => [name, METHODS[name].label]);
  const method = select({ "aria-label": "Method", onchange: show }, options, names.includes(last) ? last : "events");
  const controls = element("div", { class: "method" });
  let current;
  function show() {
    current?.abort();
    current = new AbortController();
    const signal = AbortSignal.any([context.signal, current.signal]);
    controls.replaceChildren(...METHODS[method.value].controls({ ...context, signal }));
  }
  show();
  return [method, controls];
}
