/** The lanes of face cues, and the keys that jump from one cue to the next. Cues never make marks. */

import { api } from "../../api.js";
import { clockText } from "../format.js";
import { Feed } from "./feed.js";
import { band, caption, envelope, wash } from "./paint.js";

// No state's colour, so that a cue cannot pass for a label.
const KINDS = {
  blink: { label: "Blink" },
  closure: { label: "Closure", colour: "#882255" },
  yawn: { label: "Yawn", colour: "#999933" },
  nod: { label: "Nod", colour: "#5544aa" },
  no_face: { label: "No face", colour: "#666666" },
};

const describe = ({ kind, start_s, end_s }) => `${KINDS[kind].label}, ${(end_s - start_s).toFixed(1)} s`;
const percent = (value) => `${Math.round(value * 100)}%`;

export function install(player) {
  const { setup, timeline, clock, keys, say } = player;
  if (!setup.cues_url) return;
  const feed = new Feed(setup.cues_url, timeline);
  player.cues = feed;
  const events = (...kinds) => feed.data?.events.filter((event) => kinds.includes(event.kind)) ?? [];
  const under = ({ time, perPixel }, ...kinds) =>
    events(...kinds).findLast((event) => event.start_s - 3 * perPixel <= time && time <= event.end_s + 3 * perPixel);
  const valueAt = (name, time) => {
    const lane = feed.data?.[name];
    return lane?.low[Math.round((time - lane.start_s) / lane.step_s)] ?? null;
  };
  const curve = (surface, name, top) => {
    for (const { start_s, end_s } of events("no_face")) wash(surface, start_s, end_s, surface.colours.edge, 0.25);
    const y = (value) => surface.height - 2 - (value / top) * (surface.height - 7);
    envelope(surface, feed.data[name], y, surface.colours.muted);
  };
  const notable = ["no_face", "closure", "yawn", "nod"];

  timeline.addLane({
    id: "cues",
    label: "Face cues",
    height: 23,
    order: 40,
    hover(point) {
      const event = under(point, ...notable);
      return event && { title: describe(event) };
    },
    draw(surface) {
      // A yawn often has shut eyes, so the kinds are nested and none hides another.
      for (const [inset, kind] of [1, 1, 2.5, 4].map((pixels, index) => [pixels, notable[index]])) {
        for (const { start_s, end_s } of events(kind)) band(surface, start_s, end_s, KINDS[kind], inset);
      }
    },
  });
  timeline.addLane({
    id: "eyes",
    label: "Eyes, blinks",
    height: 28,
    order: 41,
    hover(point) {
      const [blink, open] = [under(point, "blink"), valueAt("eye_openness", point.time)];
      return { title: blink ? describe(blink) : open === null ? "Eyes not seen" : `Eyes ${percent(open)} open` };
    },
    draw(surface) {
      if (!feed.data) return;
      curve(surface, "eye_openness", 1);
      surface.ctx.fillStyle = surface.colours.accent;
      for (const { start_s } of events("blink")) surface.ctx.fillRect(surface.x(start_s), 0, 2, 4);
    },
  });
  timeline.addLane({
    id: "perclos",
    label: "PERCLOS",
    height: 26,
    order: 42,
    hover({ time }) {
      const share = valueAt("perclos", time);
      return {
        title: share === null ? "Too little seen for PERCLOS" : `Shut for ${percent(share)} of the past minute`,
      };
    },
    draw(surface) {
      if (!feed.data) return;
      const top = Math.max(0.2, Math.ceil(Math.max(0, ...feed.data.perclos.high) * 5) / 5);
      curve(surface, "perclos", top);
      caption(surface, percent(top), -4, 7);
    },
  });

  let all;
  async function jump(step) {
    try {
      all ??= (await api("GET", `${setup.cues_url}?start_s=0&end_s=${clock.duration}&points=10`)).events;
    } catch (error) {
      return say(error.message);
    }
    const beyond = ({ kind, start_s }) => kind !== "blink" && step * (clock.frames.indexAt(start_s) - clock.index) > 0;
    const cue = step > 0 ? all.find(beyond) : all.findLast(beyond);
    if (cue) clock.seek(cue.start_s);
    say(cue ? `${describe(cue)}, at ${clockText(cue.start_s, 1)}` : `No ${step > 0 ? "later" : "earlier"} cue.`);
  }
  keys.add({ keys: "Q", label: "Next face cue", group: "Go", run: () => jump(1) });
  keys.add({ keys: "Shift+Q", label: "Previous face cue", group: "Go", run: () => jump(-1) });
}
