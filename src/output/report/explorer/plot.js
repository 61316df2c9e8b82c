// Small plots with two axes, of numbers or dates.

const DAY = 86400;

function multiples({ low, high }, step) {
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.max(0, Math.floor(high / step) - first + 1) }, (_, index) => (first + index) * step);
}

function numberTicks(range, most) {
  const least = (range.high - range.low) / most;
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= least);
  return multiples(range, step).map((value) => {
    const short = Number(value.toPrecision(12));
    const isPlain = short === 0 || (step >= 1e-4 && step < 1e6);
    return { value, text: isPlain ? String(short) : short.toExponential() };
  });
}

// Of seconds since 1970, in UTC.
function dateTicks(range, most) {
  const least = (range.high - range.low) / most;
  const iso = (seconds) => new Date(seconds * 1000).toISOString().replace("T", " ");
  const clock = [0.001, 0.01, 0.1, 1, 5, 15, 60, 300, 900, 3600, 3 * 3600, 6 * 3600, 12 * 3600];
  const step = [...clock, DAY, 2 * DAY, 7 * DAY, 14 * DAY].find((size) => size >= least);
  if (step) {
    const end = step >= DAY ? 10 : step >= 60 ? 16 : step >= 1 ? 19 : 23;
    const start = step >= DAY ? 0 : step >= 3600 ? 5 : 11;
    return multiples(range, step).map((value) => ({ value, text: iso(value).slice(start, end) }));
  }
  const MONTH = 30.436875 * DAY;
  const months = [1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200].find((count) => count * MONTH >= least) ?? 12000;
  const sinceYearZero = { low: range.low / MONTH + 1970 * 12 - 1, high: range.high / MONTH + 1970 * 12 + 1 };
  return multiples(sinceYearZero, months)
    .map((count) => new Date(0).setUTCFullYear(0, count, 1) / 1000)
    .filter((value) => value >= range.low && value <= range.high)
    .map((value) => ({ value, text: iso(value).slice(0, months < 12 ? 7 : 4) }));
}

function padded({ low, high }) {
  if (!(low <= high)) return { low: 0, high: 1 };
  const margin = high - low > 1e-12 * Math.abs(high) ? 0.04 * (high - low) : 0.05 * (Math.abs(high) || 1);
  return { low: low - margin, high: high + margin };
}

// `dots` and `line` are values at each of `x`, with null for none. A line that runs far from the dots leaves the frame.
function addPlot(parent, { id, x, dots, line, joinsDots, xTitle, yTitle, isDated }) {
  const width = Math.max(parent.clientWidth, 260);
  const frame = { left: 68, right: width - 14, top: 8, bottom: 200 };
  const plot = add(parent, "svg", { id, class: "plot", viewBox: `0 0 ${width} 242`, role: "img", "aria-label": `${yTitle} against ${xTitle}` });
  const measured = extent(dots);
  const reach = 2 * (measured.high - measured.low);
  const near = line.filter((value) => !(value < measured.low - reach || value > measured.high + reach));
  const xRange = padded(extent(x));
  const yRange = padded(extent([...dots, ...near]));
  const across = (value) => frame.left + ((frame.right - frame.left) * (value - xRange.low)) / (xRange.high - xRange.low);
  const up = (value) => frame.bottom - ((frame.bottom - frame.top) * (value - yRange.low)) / (yRange.high - yRange.low);
  const xTicks = (isDated ? dateTicks : numberTicks)(xRange, Math.max(2.5, (frame.right - frame.left) / (isDated ? 90 : 55)));
  for (const { value, text } of xTicks) {
    add(plot, "path", { class: "grid", d: `M${across(value)} ${frame.top}V${frame.bottom}` });
    add(plot, "text", { class: "x-tick", x: across(value), y: frame.bottom + 16 }, text);
  }
  for (const { value, text } of numberTicks(yRange, 6)) {
    add(plot, "path", { class: "grid", d: `M${frame.left} ${up(value)}H${frame.right}` });
    add(plot, "text", { class: "y-tick", x: frame.left - 5, y: up(value) + 4 }, text);
  }
  add(plot, "text", { class: "title", x: (frame.left + frame.right) / 2, y: 236 }, xTitle);
  add(plot, "text", { class: "title", transform: `translate(12 ${frame.bottom / 2}) rotate(-90)` }, yTitle);
  const path = (values, isJoined) => {
    const isShown = (index) => values[index] != null && values[index] >= yRange.low && values[index] <= yRange.high;
    const step = (value, index) => `${isJoined && isShown(index - 1) ? "L" : "M"}${across(x[index]).toFixed(1)} ${up(value).toFixed(1)}h0`;
    return values.map((value, index) => (isShown(index) ? step(value, index) : "")).join("");
  };
  if (joinsDots) add(plot, "path", { class: "trace", d: path(dots, true) });
  add(plot, "path", { class: "measured", d: path(dots, false) });
  add(plot, "path", { class: "fitted", d: path(line, true) });
}
