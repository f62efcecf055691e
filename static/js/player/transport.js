/** Playing, stepping, speed, looping and the timeline's zoom. */

import { element } from "../dom.js";
import { ask, field } from "./dialog.js";
import { clockText, parseClock } from "./format.js";

const RATES = [0.25, 0.5, 1, 1.5, 2, 4, 8];
const LOOP_S = 3;

export function install({ setup, clock, timeline, sheet, keys, part, say }) {
  const unit = setup.video ? "frame" : "tenth of a second";
  const skip = (seconds) => () => clock.seek(clock.time + seconds);
  const shiftRate = (step) => () => clock.setRate(RATES[RATES.indexOf(clock.rate) + step] ?? clock.rate);

  function setLoop(limit) {
    clock.limit = limit;
    part("loop").ariaPressed = Boolean(limit);
    timeline.redraw();
  }

  function loop() {
    if (clock.limit?.loop) {
      setLoop(null);
      return clock.pause();
    }
    const distance = (mark) => Math.abs(mark.time_s - clock.time);
    const mark = sheet.selected ?? sheet.onsets.sort((a, b) => distance(a) - distance(b))[0];
    const middle = Math.max(0, Math.min(clock.duration, mark?.time_s ?? clock.time));
    setLoop({ start: clock.snap(middle - LOOP_S), end: Math.min(clock.duration, middle + LOOP_S), loop: true });
    clock.seek(clock.limit.start);
    clock.play();
    say(`Looping around ${clockText(middle, 2)}`);
  }

  function goTo() {
    clock.pause();
    ask("Go to", [field("Time", element("input", { name: "time", required: true }), "Seconds, m:ss or h:mm:ss")], {
      confirm: "Go",
      run({ time }) {
        const seconds = parseClock(time);
        if (!(seconds <= clock.duration)) throw new Error(`Give a time up to ${clockText(clock.duration)}.`);
        clock.seek(seconds);
      },
    });
  }

  // Group, keys, label, action, and the button that does the same.
  const commands = [
    ["Play", "Space", "Play or pause", () => (clock.playing ? clock.pause() : clock.play()), "play"],
    ["Play", "ArrowUp", "Faster", shiftRate(1)],
    ["Play", "ArrowDown", "Slower", shiftRate(-1)],
    ["Play", "O", "Loop around the mark", loop, "loop"],
    ["Go", "ArrowLeft", `A ${unit} back`, () => clock.step(-1), "back"],
    ["Go", "ArrowRight", `A ${unit} on`, () => clock.step(1), "on"],
    ["Go", "Shift+ArrowLeft", "A second back", skip(-1)],
    ["Go", "Shift+ArrowRight", "A second on", skip(1)],
    ["Go", "J", "Ten seconds back", skip(-10)],
    ["Go", "L", "Ten seconds on", skip(10)],
    ["Go", "PageUp", "A minute back", skip(-60)],
    ["Go", "PageDown", "A minute on", skip(60)],
    ["Go", "Home", "The start", () => clock.seek(0)],
    ["Go", "End", "The end", () => clock.seek(clock.duration)],
    ["Go", "G", "A time that you type", goTo, "time"],
    ["View", ["+", "="], "Zoom the timeline in", () => timeline.zoom(0.5), "zoom-in"],
    ["View", "-", "Zoom it out", () => timeline.zoom(2), "zoom-out"],
    ["View", "F", "Fit the whole drive", () => timeline.show(0, clock.duration), "fit"],
  ];
  for (const [group, names, label, run, button] of commands) {
    const key = keys.add({ keys: names, label, group, run, repeats: group === "Go" });
    if (!button) continue;
    part(button).addEventListener("click", run);
    part(button).title = `${label} (${key})`;
  }
  part("help").addEventListener("click", () => keys.showHelp());

  const [speed, time, frame] = ["speed", "time", "frame"].map(part);
  speed.append(...RATES.map((rate) => element("option", { value: rate, selected: rate === 1 }, `${rate}×`)));
  speed.addEventListener("change", () => {
    clock.setRate(Number(speed.value));
    speed.blur();
  });
  clock.addEventListener("state", () => {
    speed.value = clock.rate;
    part("play").ariaLabel = clock.playing ? "Pause" : "Play";
  });
  clock.addEventListener("time", ({ detail }) => {
    time.textContent = `${clockText(clock.time, 2)} / ${clockText(clock.duration)}`;
    if (setup.video) frame.textContent = `frame ${clock.index}`;
    const { limit } = clock;
    if (limit?.loop && !detail.played && (clock.time < limit.start || clock.time > limit.end)) setLoop(null);
  });
  // What plays in a hidden tab has not been watched.
  document.addEventListener("visibilitychange", () => document.hidden && clock.pause());
}
