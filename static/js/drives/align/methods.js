/** Each method's controls. They get `{player, session, view, overlay, signal}` and last until `signal` aborts. */

import { element } from "../../dom.js";
import { select } from "../../player/dialog.js";
import { clockText } from "../../player/format.js";
import { button, row } from "../mode.js";
import { addRegion } from "./region.js";

const hint = (text) => element("p", { class: "muted" }, text);
const named = (names) => (names ?? []).map((name) => [name, name]);

function startTimes({ session }) {
  return [
    hint("Compares the dates that the devices wrote into the files. It is only as good as their clocks."),
    button("Suggest", () => session.ask("start_times")),
  ];
}

function events({ player, session, view, overlay }) {
  const { clock, say } = player;
  const markers = session.stream.facts.markers ?? [];
  const list = element("ul", { class: "history", "aria-label": "Pairs" });
  let pairs = session.inputsOf("events").pairs ?? [];

  function draw() {
    const entries = pairs.map((pair) => {
      const text = `${clockText(pair.drive_s, 2)} = ${clockText(pair.stream_s, 2)} in ${session.stream.title}`;
      const remove = button("Remove", () => send(pairs.filter((other) => other !== pair)), {
        "aria-label": `Remove ${text}`,
      });
      return element(
        "li",
        {},
        remove,
        element(
          "div",
          {},
          button(text, () => clock.seek(pair.drive_s), { class: "link" }),
        ),
      );
    });
    list.replaceChildren(...entries);
  }

  function send(now) {
    pairs = now.sort((a, b) => a.drive_s - b.drive_s);
    draw();
    if (pairs.length) session.ask("events", { pairs });
    else if (session.open?.method === "events") session.dismiss();
  }

  /** Pairing a frame or an event again corrects its pair. */
  function pair(stream_s) {
    clock.pause();
    const others = pairs.filter((other) => other.drive_s !== clock.time && other.stream_s !== stream_s);
    send([...others, { stream_s, drive_s: clock.time }]);
  }

  draw();
  if (view) {
    const take = () => (view.index < 0 ? say("This camera shows no frame here.") : pair(view.frames.start(view.index)));
    return [
      hint(
        "Stop the main video on an event. Slide or nudge this camera until it shows the same moment, then pair them.",
      ),
      button("Pair these two frames", take),
      list,
    ];
  }
  const options = markers.map(({ time_s, text }, index) => [index, `${clockText(time_s, 2)} ${text.slice(0, 60)}`]);
  const marker = select({ "aria-label": "Marker" }, options);
  const pick = () => {
    clock.pause();
    overlay.pick(pair);
    say("Click the same event on the Overlay lane.");
  };
  return [
    hint(
      "Stop the video on an event, then pair that frame. One pair gives the offset; two, far apart, give the drift.",
    ),
    markers.length
      ? row(
          marker,
          button("Pair with marker", () => pair(markers[marker.value].time_s)),
        )
      : "",
    row(button("Pair with a point on the ECG", pick)),
    list,
  ];
}

function syncLight({ player, session, view, signal }) {
  const { streams } = player.setup.review;
  const before = session.inputsOf("sync_light");
  const pictures = [{ number: 0, video: player.part("video") }, ...player.views].map(({ number, video }) => {
    const { facts, title } = streams.find((stream) => stream.kind === "video" && stream.view === number);
    const box = before.regions?.find((region) => region.view === number)?.box;
    return { number, region: addRegion(video, facts, title, box, signal) };
  });
  const facts = streams.find((stream) => stream.kind === "signal")?.facts ?? {};
  const choices = [...(facts.markers?.length ? [["", "The file's markers"]] : []), ...named(facts.channels)];
  const likely = facts.channels?.find((name) => /trig|sync|light|led|ttl|status|digital/i.test(name));
  const channel = select({ "aria-label": "Trigger" }, choices, before.channel ?? likely);

  function find() {
    const regions = pictures.flatMap(({ number, region }) => (region.box ? [{ view: number, box: region.box }] : []));
    if (!regions.length) return player.say("Drag a box around the light on the picture first.");
    if (regions.length > (view ? 2 : 1))
      return player.say("There are too many boxes. A click on a picture clears its box.");
    session.ask("sync_light", { regions, channel: channel.value });
  }

  const words = view
    ? "Drag a box around the light on this camera's picture and on the main one. With one box, the ECG's trigger is used."
    : "Drag a box around the light on the picture, and choose what recorded its trigger.";
  return [
    hint(words),
    row(choices.length ? channel : "", button("Find the flashes", find)),
    element("details", {}, element("summary", {}, "Type the box"), ...pictures.map(({ region }) => region.fields)),
  ];
}

function sharedChannel({ player, session }) {
  const { streams, drive } = player.setup.review;
  const recorder = streams.find((stream) => stream.kind === "recorder" && stream.ready);
  if (!recorder) {
    const link = element("a", { href: `/drives/${drive}/#alignment` }, "the drive's page");
    return [
      element("p", { class: "muted" }, "Upload the second recorder's file on ", link, " and choose its channel."),
    ];
  }
  const { channels = [] } = session.stream.facts;
  const stem = recorder.facts.channel.toLowerCase().slice(0, 4);
  const likely = [recorder.facts.channel, ...channels.filter((name) => name.toLowerCase().includes(stem))];
  const chosen = session.inputsOf("shared_channel").channel ?? likely.find((name) => channels.includes(name));
  const channel = select({ "aria-label": "Shared channel" }, named(channels), chosen);
  return [
    hint(`Choose the channel that is also “${recorder.facts.channel}” of the second recorder.`),
    row(
      channel,
      button("Correlate", () => session.ask("shared_channel", { channel: channel.value })),
    ),
  ];
}

export const METHODS = {
  start_times: { label: "Start times", words: "by the files' start times", controls: startTimes },
  events: { label: "Matching events", words: "by matching events", controls: events },
  sync_light: { label: "A sync light", words: "by a sync light", controls: syncLight },
  shared_channel: { label: "A shared channel", words: "by a shared channel", controls: sharedChannel },
};

/** The methods that a stream can use on this drive. */
export function methodsFor(stream, hasVideo) {
  const unfit = { start_times: !hasVideo, sync_light: !hasVideo, shared_channel: !stream.facts.channels };
  return Object.keys(METHODS).filter((name) => !unfit[name]);
}
