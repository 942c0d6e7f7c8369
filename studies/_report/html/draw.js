// Numbers as text, and scales. An axis is a column or a profile's factor: {name, unit, scale}, or {name, levels}.

const digits = (value, count = 4) =>
  value && (Math.abs(value) >= 1e9 || Math.abs(value) < 1e-4)
    ? Number(value.toPrecision(count)).toExponential()
    : (value + 0).toLocaleString("en", { maximumSignificantDigits: count });
const heading = (axis) => (axis.unit ? `${axis.name} [${axis.unit}]` : axis.name);
const bare = (axis, value) => (Number.isNaN(value) ? "" : axis.levels ? axis.levels[value] : digits(value / axis.scale));
const worded = (axis, value) => (Number.isNaN(value) ? "no value" : `${bare(axis, value)} ${axis.unit ?? ""}`.trim());
const clipped = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);
const listed = (parts) => (parts.length > 1 ? `${parts.slice(0, -1).join(", ")} and ${parts.at(-1)}` : parts.join(""));

function extent(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) if (Number.isFinite(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
  return low <= high ? [low, high] : [0, 1];
}

function evenTicks(low, high, count, finest) {
  const rough = (high - low) / count, power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(power * ([1, 2, 5].find((multiple) => multiple * power >= rough) ?? 10), finest);
  return Array.from({ length: count + 1 }, (_, i) => (Math.ceil(low / step) + i) * step).filter((tick) => tick <= high);
}

// Where values lie between two pixels, with about `count` ticks as [pixel, text].
function scaleOf(axis, [low, high], from, to, count, log = !axis.levels && low > 0 && high > 100 * low) {
  const map = axis.levels ? (value) => value : log ? (value) => Math.log10(value / axis.scale) : (value) => value / axis.scale;
  const pad = axis.levels ? 0.5 : (map(high) - map(low) || Math.abs(map(high)) || 1) * 0.06;
  const [start, end] = [map(low) - pad, map(high) + pad];
  const place = (mapped) => from + ((mapped - start) / (end - start)) * (to - from);
  let ticks = evenTicks(start, end, count, axis.levels || log ? 1 : 0);
  if (log && end - start < 0.8) ticks = evenTicks(10 ** start, 10 ** end, count, 0).map(Math.log10);
  else if (log && ticks.length < 3) {
    const decades = evenTicks(Math.floor(start), end, 4, 1);
    ticks = decades.flatMap((power) => [1, 2, 5].map((each) => power + Math.log10(each))).filter((tick) => tick >= start && tick <= end);
  }
  const text = (tick) => (axis.levels ? clipped(axis.levels[tick], 14) : digits(log ? 10 ** tick : tick, 6));
  return { at: (value) => place(map(value)), ticks: ticks.map((tick) => [place(tick), text(tick)]) };
}

// Of ticks along a level axis, every one, or every second or third: the most whose numbers do not touch.
function spaced(ticks) {
  const touch = ([at, text], i, all) => i && at - all[i - 1][0] < 3.4 * (text.length + all[i - 1][1].length) + 5;
  for (let every = 1; ; every++) {
    const kept = ticks.filter((_, i) => i % every === 0);
    if (!kept.some(touch)) return kept;
  }
}

function drawAxes(svg, x, y, { left, right, top, bottom }, withNumbers = true) {
  for (const [at, text] of x.ticks) {
    add(svg, "line", "", { x1: at, x2: at, y1: top, y2: bottom, class: "grid" });
    add(svg, "text", text, { x: at, y: bottom + 15, "text-anchor": "middle" });
  }
  for (const [at, text] of y.ticks) {
    add(svg, "line", "", { x1: left, x2: right, y1: at, y2: at, class: "grid" });
    if (withNumbers) add(svg, "text", text, { x: left - 5, y: at + 4, "text-anchor": "end" });
  }
}

const roomFor = (scale) => 26 + 6.5 * Math.max(...scale.ticks.map(([, text]) => text.length), 2);
