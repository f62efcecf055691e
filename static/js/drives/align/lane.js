/** The overlay: a stream and its evidence under the clock that is being tried, against the drive's own events. */

import { Feed } from "../../player/lanes/feed.js";
import { caption, envelope, points, wash } from "../../player/lanes/paint.js";
import { clockOf, toDrive, toStream } from "../clocks.js";
import { drawTrace } from "../trace.js";

const DRAG_PX = 3;
const ROW_PX = 18;

/** A feed that the server places by the clock `served`, fetched and drawn where the tried clock puts it. */
function movedFeed(url, served, timeline, session, signal) {
  const back = (time) => toDrive(served, toStream(session.trial, time));
  const view = new EventTarget();
  view.redraw = () => timeline.redraw();
  const feed = new Feed(url, view);
  const update = () => {
    Object.assign(view, { start: back(timeline.start), end: back(timeline.end), width: timeline.width });
    view.dispatchEvent(new Event("view"));
  };
  timeline.addEventListener("view", update, { signal });
  session.addEventListener("trial", update, { signal });
  update();
  feed.moved = (surface) => ({ ...surface, x: (time) => surface.x(toDrive(session.trial, toStream(served, time))) });
  return feed;
}

function ticks({ ctx, x }, times, top, bottom, colour) {
  ctx.fillStyle = colour;
  for (const time of times) ctx.fillRect(x(time) - 1, top, 2, bottom - top);
}

/**
 * Adds the lane, until `signal` aborts. `pick(then)` hands the stream time of the next press on it to `then`.
 * @param {import("./session.js").Session} session
 */
export function addOverlay({ timeline, clock }, session, mayEdit, signal) {
  const { stream } = session;
  const isSignal = stream.kind === "signal";
  let [feeds, fetching, key, picking] = [{}, null, "", null];

  function refetch() {
    const { shown } = session;
    const now = JSON.stringify([clockOf(stream), shown?.id, shown?.evidence.traces]);
    if (now === key) return timeline.redraw();
    key = now;
    fetching?.abort();
    fetching = new AbortController();
    const until = AbortSignal.any([signal, fetching.signal]);
    const feed = (url, served) => movedFeed(url, served, timeline, session, until);
    if (shown?.evidence.traces) {
      const url = `/api/v1/alignments/${shown.id}/traces/`;
      feeds = { shared: feed(url, clockOf(shown)) };
      // The second recorder stays put, however far the stream is nudged.
      feeds.recorder = movedFeed(url, clockOf(shown), timeline, stillAt(shown), until);
    } else feeds = isSignal ? { heart: feed(`${session.url}heart/`, clockOf(stream)) } : {};
    timeline.redraw();
  }

  function drawTraces(surface) {
    const { heart, shared, recorder } = feeds;
    const { colours, height } = surface;
    if (shared?.data?.stream && recorder.data?.recorder) {
      const y = (value) => height / 2 - value * (height - 2 * ROW_PX) * 0.8;
      surface.ctx.lineWidth = 2.5;
      envelope(surface, recorder.data.recorder, y, colours.edge);
      surface.ctx.lineWidth = 1;
      envelope(shared.moved(surface), shared.data.stream, y, colours.accent);
      caption(surface, "Thick: the second recorder. Thin: the ECG's recorder.", -6, 8);
    } else if (heart?.data?.ecg) {
      drawTrace({ ...heart.moved(surface), height: height - ROW_PX }, heart.data.ecg, colours.muted, { top: ROW_PX });
    } else if (heart?.data) ticks(heart.moved(surface), heart.data.beats_s ?? [], 30, height - 30, colours.muted);
  }

  function draw(surface) {
    const { ctx, colours, height, start, end } = surface;
    const moved = (time) => toDrive(session.trial, time);
    const [from, to] = [moved(stream.facts.end_s - stream.facts.duration_s), moved(stream.facts.end_s)];
    if (from > start) wash(surface, start, Math.min(from, end), colours.edge, 0.25);
    if (to < end) wash(surface, Math.max(to, start), end, colours.edge, 0.25);
    if (from > end || to < start) caption(surface, `${stream.title} was not recording here.`, 8, height / 2);
    drawTraces(surface);
    const { stream_s, drive_s } = session.shown?.evidence ?? {};
    if (stream_s) {
      ticks(surface, drive_s, 0, height / 2, colours.good);
      ticks(surface, stream_s.map(moved), height / 2, height, colours.accent);
      caption(surface, `Above: events on the drive's clock. Below: those of ${stream.title}.`, -6, 8);
    }
    ctx.translate(0, height - ROW_PX);
    const markers = (stream.facts.markers ?? []).map(({ time_s, text }) => ({ time_s: moved(time_s), text }));
    points({ ...surface, height: ROW_PX }, markers);
  }

  function press(pressed) {
    if (!mayEdit) return undefined;
    if (picking) {
      picking(toStream(session.trial, pressed.time));
      picking = null;
      return {};
    }
    const { offset_s } = session.trial;
    let dragged = false;
    return {
      move({ x, time }) {
        dragged ||= Math.abs(x - pressed.x) >= DRAG_PX;
        if (dragged) session.tryClock({ offset_s: Math.round((offset_s + time - pressed.time) * 1000) / 1000 });
      },
      release: ({ time }) => dragged || clock.seek(time),
      cancel: () => session.tryClock({ offset_s }),
    };
  }

  const hover = () => (mayEdit ? { cursor: picking ? "crosshair" : "grab" } : undefined);
  const height = isSignal ? 120 : 48;
  const lane = timeline.addLane({ id: "alignment", label: "Overlay", height, order: 15, draw, press, hover });
  lane.row.scrollIntoView({ block: "nearest" });
  session.addEventListener("change", refetch, { signal });
  session.addEventListener("trial", () => timeline.redraw(), { signal });
  signal.addEventListener("abort", () => timeline.removeLane("alignment"));
  refetch();
  return {
    pick(then) {
      picking = then;
    },
  };
}

function stillAt(clock) {
  return Object.assign(new EventTarget(), { trial: clockOf(clock) });
}
