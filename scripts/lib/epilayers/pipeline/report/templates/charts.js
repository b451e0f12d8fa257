// Scales, axes and number formats for the SVG charts of picker.js.

const DAY = 864e5; // in milliseconds

function draw(parent, tag, attributes = {}, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

// An empty chart as wide as its box, so that text keeps its size on a phone.
function canvas(box, height, label) {
  box.replaceChildren();
  const width = box.clientWidth;
  const svg = draw(box, "svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label });
  return { svg, left: 50, right: width - 12, top: 10, bottom: height - 40 };
}

const short = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 }).format;

function figure(value) {
  const digits = Math.abs(value) >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 };
  return value.toLocaleString("en", digits);
}

// Rounded down, so that 94.96% does not read as 95%.
const percent = (share) => `${Math.floor(1000 * share + 1e-9) / 10}%`;

function scale(low, high, from, to) {
  return (value) => from + ((value - low) / (high - low || 1)) * (to - from);
}

// At most `most` pairs of a round value and its label.
function numberTicks(low, high, most) {
  const rough = (high - low || 1) / most;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const ticks = [];
  for (let count = Math.ceil(low / step); count * step <= high + step / 1e6; count++) {
    ticks.push([count * step, short(count * step + 0)]); // adding 0 turns -0 into 0
  }
  return ticks;
}

// First days of months, or even steps of days if the time is too short for three of those.
function dateTicks(origin, end, most) {
  const start = new Date(origin);
  const label = (time, parts) => new Date(time).toLocaleDateString("en-GB", { timeZone: "UTC", ...parts });
  if (end < 93) {
    const step = [1, 2, 7, 14, 28].find((days) => end / days <= most) ?? 28;
    const days = Array.from({ length: Math.floor(end / step) + 1 }, (_, index) => index * step);
    return days.map((day) => [day, label(+start + day * DAY, { day: "numeric", month: "short" })]);
  }
  const wanted = end / 30.4 / most;
  const months = [1, 2, 3, 4, 6].find((count) => count >= wanted) ?? 12 * Math.ceil(wanted / 12);
  const ticks = [];
  for (let month = 0; ; month += months) {
    const time = Date.UTC(start.getUTCFullYear(), month);
    const day = (time - start) / DAY;
    if (day > end) return ticks;
    if (day >= 0) ticks.push([day, label(time, { month: "short", year: "numeric" })]);
  }
}

function axes(chart, x, xTicks, xTitle, y, yTicks) {
  const { svg, left, right, bottom } = chart;
  for (const [value, label] of yTicks) {
    draw(svg, "line", { class: "grid", x1: left, x2: right, y1: y(value), y2: y(value) });
    draw(svg, "text", { class: "y", x: left - 6, y: y(value) + 4 }, label);
  }
  for (const [value, label] of xTicks) {
    draw(svg, "line", { class: "tick", x1: x(value), x2: x(value), y1: bottom, y2: bottom + 4 });
    const inside = Math.min(x(value), right + 10 - 3.4 * label.length);
    draw(svg, "text", { class: "x", x: inside, y: bottom + 17 }, label);
  }
  draw(svg, "line", { class: "tick", x1: left, x2: right, y1: bottom, y2: bottom });
  draw(svg, "text", { class: "title", x: (left + right) / 2, y: bottom + 35 }, xTitle);
}

function limitLine({ svg, left, right }, y, limit) {
  if (limit === null) return;
  draw(svg, "line", { class: "limit", x1: left, x2: right, y1: y(limit), y2: y(limit) });
  draw(svg, "text", { class: "y halo", x: right, y: y(limit) - 4 }, `Limit: ${figure(limit)}`);
}

// From dark blue at 0 to yellow at 1, along the cividis colour map.
function shade(share) {
  const stops = [[0, 34, 78], [67, 78, 108], [125, 124, 120], [188, 174, 108], [254, 232, 56]];
  const index = Math.min(Math.floor(4 * share), 3);
  const mixed = stops[index].map((from, part) => from + (4 * share - index) * (stops[index + 1][part] - from));
  return `rgb(${mixed.map(Math.round)})`;
}
