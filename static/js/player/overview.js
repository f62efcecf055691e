/** The bar of the whole drive: what has been watched, what the timeline shows, and thumbnails on hover. */

import { api } from "../api.js";
import { element } from "../dom.js";
import { clockText } from "./format.js";
import { prepare } from "./timeline.js";

const REPORT_MS = 5000;
const IDLE_MS = 60000;
const SAME_SPAN_S = 0.05;
const WORTH_WATCHING_S = 0.5;

/** What has been played, and for how long the rater has worked. */
class Viewing {
  constructor({ sheet, clock }) {
    this.spans = sheet.rating.watched_s;
    this.duration = clock.duration;
    let spent_s = sheet.rating.spent_s;
    let activeAt = performance.now();
    let last = 0;
    let reported = "";
    clock.addEventListener("time", ({ detail }) => {
      if (detail.played && clock.time > last) this.#add(last, clock.frames.times[clock.index + 1] ?? clock.time);
      last = clock.time;
      activeAt = performance.now();
    });
    for (const type of ["keydown", "pointerdown"]) {
      addEventListener(type, () => {
        activeAt = performance.now();
      });
    }
    setInterval(() => {
      if (!document.hidden && sheet.editable && performance.now() - activeAt < IDLE_MS) spent_s += 1;
    }, 1000);
    /** A report that fails is made good by the next. */
    this.report = async () => {
      const body = { position_s: clock.time, watched_s: this.spans, spent_s };
      if (JSON.stringify(body) === reported) return;
      reported = JSON.stringify(body);
      await api("POST", `${sheet.url}viewing/`, body, { keepalive: true }).catch(() => {
        reported = "";
      });
    };
    setInterval(this.report, REPORT_MS);
    addEventListener("pagehide", this.report);
    clock.addEventListener("state", () => clock.playing || this.report());
  }

  get fraction() {
    return Math.min(1, this.spans.reduce((sum, [start, end]) => sum + end - start, 0) / this.duration);
  }

  /** Where each stretch that has not been played begins. */
  gaps() {
    const ends = [0, ...this.spans.map((span) => span[1])];
    return ends.filter((end, index) => (this.spans[index]?.[0] ?? this.duration) - end > WORTH_WATCHING_S);
  }

  #add(start, end) {
    const touches = (span) => span[0] <= end + SAME_SPAN_S && span[1] >= start - SAME_SPAN_S;
    const edges = [start, end, ...this.spans.filter(touches).flat()];
    const others = this.spans.filter((span) => !touches(span));
    this.spans = [...others, [Math.min(...edges), Math.max(...edges)]].sort((a, b) => a[0] - b[0]);
  }
}

function addPreview({ setup, part, timeline, clock }) {
  const sheet = setup.video?.thumbnails;
  const tile = element("div", { hidden: !sheet });
  const caption = element("span");
  const preview = element("div", { class: "preview", hidden: true, "aria-hidden": "true" }, tile, caption);
  part("transport").append(preview);
  const show = (point) => {
    preview.hidden = !point;
    if (!point) return;
    const time = Math.max(0, Math.min(clock.duration, point.time));
    caption.textContent = [clockText(time, 1), point.title].filter(Boolean).join(" · ");
    preview.style.left = `${Math.max(110, Math.min(innerWidth - 110, point.event.clientX))}px`;
    if (!sheet) return;
    const index = Math.min(sheet.count - 1, Math.round(time / sheet.interval_s));
    const [left, top] = [(index % sheet.columns) * sheet.width, Math.floor(index / sheet.columns) * sheet.height];
    Object.assign(tile.style, {
      width: `${sheet.width}px`,
      height: `${sheet.height}px`,
      background: `url(${sheet.url}) -${left}px -${top}px`,
    });
  };
  timeline.addEventListener("hover", ({ detail }) => show(detail));
  return show;
}

export function install(player) {
  const { setup, clock, timeline, keys, part, say } = player;
  const viewing = new Viewing(player);
  player.viewing = viewing;
  const preview = addPreview(player);
  const [canvas, watched] = ["overview", "watched"].map(part);
  let size = { width: 0, height: 0 };

  function draw() {
    const { width, height } = size;
    const ctx = prepare(canvas, width, height);
    const x = (time) => 1 + (time / clock.duration) * (width - 2);
    const bar = (colour, start, end) => {
      ctx.fillStyle = timeline.colours[colour];
      ctx.fillRect(x(start), height / 2 - 3, Math.max(1, x(end) - x(start)), 6);
    };
    bar("line", 0, clock.duration);
    for (const span of setup.review ? [] : viewing.spans) bar("accent", ...span);
    if (timeline.end - timeline.start < clock.duration) {
      ctx.strokeStyle = timeline.colours.edge;
      ctx.strokeRect(x(timeline.start), height / 2 - 7.5, Math.max(2, x(timeline.end) - x(timeline.start)), 15);
    }
    ctx.fillStyle = timeline.colours.text;
    ctx.fillRect(x(clock.time) - 1, height / 2 - 8, 2, 16);
    if (!setup.review) watched.textContent = `${Math.floor(viewing.fraction * 100 + 0.5)}% watched`;
  }
  new ResizeObserver(([entry]) => {
    size = entry.contentRect;
    draw();
  }).observe(canvas);
  clock.addEventListener("time", draw);
  timeline.addEventListener("view", draw);
  document.addEventListener("themechange", draw);

  const timeAt = (event) => (event.offsetX / size.width) * clock.duration;
  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    clock.seek(timeAt(event));
  });
  canvas.addEventListener("pointermove", (event) => {
    if (canvas.hasPointerCapture(event.pointerId)) clock.seek(timeAt(event));
    preview({ time: timeAt(event), event });
  });
  canvas.addEventListener("pointerleave", () => preview(null));

  if (setup.review) return;
  const run = () => {
    const gaps = viewing.gaps();
    if (gaps.length) clock.seek(gaps.find((time) => clock.snap(time) > clock.time) ?? gaps[0]);
    else say("You have watched it all.");
  };
  keys.add({ keys: "U", label: "The next part not yet watched", group: "Go", run });
}
