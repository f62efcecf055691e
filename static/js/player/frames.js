// Other tools round times to a millisecond, which must not put a mark on the frame before.
const ROUNDING_S = 0.0006;

/** The index of the last of the ascending `times` at or before `time`, or -1. */
export function lastAtOrBefore(times, time) {
  let low = -1;
  let high = times.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (times[middle] <= time) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** When each frame starts. Frame rates vary, so nothing here assumes one. */
export class Frames {
  constructor(times, duration) {
    this.times = times;
    this.duration = duration;
    this.count = times.length;
  }

  clamp(index) {
    return Math.max(0, Math.min(this.count - 1, index));
  }

  indexAt(time) {
    return this.clamp(lastAtOrBefore(this.times, time + ROUNDING_S));
  }

  start(index) {
    return this.times[this.clamp(index)];
  }

  /** Where to seek: at a frame's very start, browsers often show the one before. */
  middle(index) {
    return (this.times[index] + (this.times[index + 1] ?? this.duration)) / 2;
  }
}

/** Steps of a tenth of a second, which stand in for frames on a drive without video. */
export class Tenths extends Frames {
  constructor(duration) {
    super([], duration);
    this.count = Math.max(1, Math.ceil(duration * 10));
  }

  indexAt(time) {
    return this.clamp(Math.floor((time + ROUNDING_S) * 10));
  }

  start(index) {
    return this.clamp(index) / 10;
  }
}
