/** A stream's clock is its `offset_s` and `drift_ppm`. */

export const scaleOf = (clock) => 1 + clock.drift_ppm / 1e6;
export const toDrive = (clock, time) => clock.offset_s + time * scaleOf(clock);
export const toStream = (clock, time) => (time - clock.offset_s) / scaleOf(clock);
export const clockOf = ({ offset_s, drift_ppm }) => ({ offset_s, drift_ppm });
