/** Drawing that several lanes share. */

const DENSE_PX = 3;

/** Black or white, whichever reads better on a `#rrggbb` colour. */
function inkOn(colour) {
  const [red, green, blue] = [1, 3, 5].map((at) => (Number.parseInt(colour.slice(at, at + 2), 16) / 255) ** 2.2);
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue > 0.179 ? "#000" : "#fff";
}

/** A band from `from` to `to`, with its name where that fits. */
export function band({ ctx, x, width, height }, from, to, { colour, label }, inset = 2) {
  const [left, right] = [Math.max(-2, x(from)), Math.min(width + 2, x(to))];
  if (right < 0 || left > width) return;
  ctx.fillStyle = colour;
  ctx.fillRect(left, inset, Math.max(1.5, right - left), height - 2 * inset);
  if (!label || right - left < 20) return;
  const text = [label, `${label.slice(0, 3)}…`].find((words) => ctx.measureText(words).width + 12 < right - left);
  ctx.fillStyle = inkOn(colour);
  if (text) ctx.fillText(text, Math.max(0, left) + 7, height / 2 + 0.5);
}

/** A faint wash over a stretch of time. */
export function wash({ ctx, x, width, height }, from, to, colour, alpha = 0.18) {
  if (x(to) < -1 || x(from) > width) return;
  ctx.save();
  ctx.globalAlpha = alpha;
  ctx.fillStyle = colour;
  ctx.fillRect(x(from), 0, Math.max(1, x(to) - x(from)), height);
  ctx.restore();
}

/** Diamonds with their texts, each text only where the next mark leaves room for it. */
export function points({ ctx, x, width, height, colours }, marks) {
  for (const [index, { time_s, text, selected }] of marks.entries()) {
    const at = x(time_s);
    if (at < -200 || at > width + 6) continue;
    const size = selected ? 6.5 : 4.5;
    ctx.fillStyle = selected ? colours.accent : colours.text;
    ctx.fill(new Path2D(`M${at - size} ${height / 2}l${size} ${-size}l${size} ${size}l${-size} ${size}z`));
    const short = text.length > 40 ? `${text.slice(0, 39)}…` : text;
    const room = (marks[index + 1] ? x(marks[index + 1].time_s) : Infinity) - at - 16;
    if (room < 12 || ctx.measureText(short).width > room) continue;
    const flipped = at + ctx.measureText(short).width + 9 > width && !marks[index + 1];
    const clear = !index || at - x(marks[index - 1].time_s) > 2 * ctx.measureText(short).width + 60;
    ctx.textAlign = flipped && clear ? "right" : "left";
    ctx.fillText(short, flipped && clear ? at - 9 : at + 9, height / 2 + 0.5);
  }
  ctx.textAlign = "left";
}

/** Stroke the path, whose points lie `pitch` apart. Close ones get one device pixel: wider is many times slower. */
export function strokeCurve(ctx, pitch, colour) {
  ctx.save();
  if (pitch <= DENSE_PX && ctx.lineWidth === 1) ctx.lineWidth = Math.min(1, 1 / devicePixelRatio);
  ctx.strokeStyle = colour;
  ctx.lineJoin = "bevel";
  ctx.stroke();
  ctx.restore();
}

/** Each step's lowest and highest value as one line, broken where they are null. `y` maps a value to a height. */
export function envelope({ ctx, x, width }, { start_s, step_s, low, high }, y, colour) {
  const left = x(start_s);
  const pitch = x(start_s + step_s) - left;
  const last = Math.min(low.length - 1, Math.ceil((width - left) / pitch));
  ctx.beginPath();
  let drawing = false;
  for (let index = Math.max(0, Math.floor(-left / pitch)); index <= last; index++) {
    const at = left + index * pitch;
    if (low[index] !== null) {
      ctx[drawing ? "lineTo" : "moveTo"](at, y(low[index]));
      if (high[index] !== low[index]) ctx.lineTo(at, y(high[index]));
    }
    drawing = low[index] !== null;
  }
  strokeCurve(ctx, pitch, colour);
}

/** Small text on a patch of background, at the left or, for a negative `left`, the right. */
export function caption({ ctx, width, colours }, text, left, top) {
  ctx.font = "11px system-ui, sans-serif";
  const { width: length } = ctx.measureText(text);
  const at = left < 0 ? width + left - length : left;
  ctx.fillStyle = colours.surface;
  ctx.fillRect(at - 2, top - 6, length + 4, 12);
  ctx.fillStyle = colours.muted;
  ctx.fillText(text, at, top);
}
