/** Times and marks in words. */

/** `m:ss`, or `h:mm:ss` from an hour, with `decimals` places. */
export function clockText(seconds, decimals = 0) {
  const units = Math.round(Math.abs(seconds) * 10 ** decimals);
  const whole = Math.floor(units / 10 ** decimals);
  const two = (number) => String(number).padStart(2, "0");
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  const fraction = decimals ? `.${String(units % 10 ** decimals).padStart(decimals, "0")}` : "";
  const lead = hours ? `${hours}:${two(minutes)}` : minutes;
  return `${seconds < 0 && units ? "-" : ""}${lead}:${two(whole % 60)}${fraction}`;
}

/** Seconds from `90`, `1:30`, `0:01:30.5` or `1:30,5`; NaN for anything else. */
export function parseClock(text) {
  const plain = text.trim().replace(",", ".");
  if (!/^(\d+:){0,2}\d+(\.\d*)?$/.test(plain)) return Number.NaN;
  return plain.split(":").reduce((seconds, part) => seconds * 60 + Number(part), 0);
}

export function markText(player, { kind, value }) {
  if (kind === "onset") return player.state(value).label;
  if (kind === "event") return player.setup.events[value];
  if (kind === "comment") return `“${value}”`;
  return `${kind === "kss" ? "KSS" : "Level"} ${value}`;
}

export function changeText(player, { before, after }) {
  const at = (mark) => `${markText(player, mark)} at ${clockText(mark.time_s, 2)}`;
  if (!before) return `Added ${at(after)}`;
  if (!after) return `Deleted ${at(before)}`;
  if (before.value === after.value) return `Moved ${at(before)} to ${clockText(after.time_s, 2)}`;
  return `Changed ${at(before)} to ${markText(player, after)}`;
}

export function count(number, noun) {
  return `${number} ${noun}${number === 1 ? "" : "s"}`;
}

export function dateText(iso) {
  return new Date(iso).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
}
