// A comparison's menus, table and charts, which all show the choice that was picked last.
// The data are those of report/decisions.py, with the best choice first.

const LEVEL = 0.95 - 1e-12; // the share of the draws in which the limits must hold

const sorted = (values) => [...new Set(values)].sort((a, b) => (a > b) - (a < b));
const extent = (values) => [Math.min(...values), Math.max(...values)];
const valuesOf = (choices, number) => sorted(choices.map((x) => x.point[number]).filter((x) => x !== null));
const numbersOf = (choice) => [...choice.point.keys()].filter((number) => choice.point[number] !== null);

// The best choice of this variant among those that share the most values with `point`.
function nearest(data, variant, point) {
  const shared = (choice) => choice.point.filter((value, number) => value === point[number]).length;
  const own = data.choices.filter((choice) => choice.variant === variant);
  return own.reduce((best, choice) => (shared(choice) > shared(best) ? choice : best));
}

// Lists of [time, people]: the median, and then the two edges of the band if there is one.
function unpacked({ end, top, points, steps }) {
  const bytes = atob(steps);
  const value = (index) => ((bytes.charCodeAt(2 * index) + 256 * bytes.charCodeAt(2 * index + 1)) * top) / 65535;
  return Array.from({ length: bytes.length / 2 / points }, (_, part) =>
    Array.from({ length: points }, (_, index) => [(index * end) / (points - 1), value(part * points + index)]),
  );
}

function drawCurves(box, data, picked, quantity) {
  const chart = canvas(box, 270, `${quantity.label} over time: ${picked.name}`);
  const { svg, left, right, top, bottom } = chart;
  if (!picked.curves) {
    box.textContent = "This page holds the curves of the best choices only. The comparison's table of curves has all.";
    return;
  }
  const baseline = nearest(data, 0, picked.point);
  const shown = [...new Set([baseline, picked])].filter((choice) => choice.curves);
  const packed = shown.map((choice) => choice.curves[quantity.name]);
  const end = Math.max(...packed.map((curve) => curve.end));
  const most = 1.08 * Math.max(...packed.map((curve) => curve.top), quantity.limit ?? 0) || 1;
  const [x, y, room] = [scale(0, end, left, right), scale(0, most, bottom, top), (right - left) / 75];
  const times = data.origin ? dateTicks(data.origin, end, room) : numberTicks(0, end, room + 1);
  axes(chart, x, times, data.origin ? "" : "Time, in the model's unit", y, numberTicks(0, most, 6));
  const path = (points) => points.map(([time, people]) => `${x(time).toFixed(1)},${y(people).toFixed(1)}`).join(" ");
  shown.forEach((choice, index) => {
    const [median, low, high] = unpacked(packed[index]);
    const colour = data.colours[choice.variant];
    if (low) draw(svg, "polygon", { class: "band", fill: colour, points: path([...low, ...high.reverse()]) });
    const kind = choice === picked ? "curve chosen" : "curve";
    draw(draw(svg, "polyline", { class: kind, stroke: colour, points: path(median) }), "title", {}, choice.name);
  });
  limitLine(chart, y, quantity.limit);
}

function drawCosts(box, data, picked, pick) {
  const priced = picked.cost !== null;
  const title = priced ? `Cost against ${data.outcome}` : `${data.outcome} of every choice`;
  const chart = canvas(box, 270, (box.previousElementSibling.textContent = title));
  const { svg, left, right, top, bottom } = chart;
  const place = (choice) => (priced ? choice.cost : choice.variant);
  const [least, greatest] = extent([0, ...data.choices.map(place)]);
  const [low, high] = extent([0, data.limit ?? 0, ...data.choices.flatMap((choice) => choice.outcome)]);
  const [x, y] = [scale(least, greatest, left + 14, right - 14), scale(low, 1.08 * high, bottom, top)];
  const ticks = priced ? numberTicks(least, greatest, (right - left) / 60) : [];
  axes(chart, x, ticks, priced ? "Mean cost" : "Variant", y, numberTicks(low, 1.08 * high, 6));
  limitLine(chart, y, data.limit);
  const many = data.choices.length > 300;
  for (const choice of [...data.choices].reverse()) {
    const [cx, colour] = [x(place(choice)), data.colours[choice.variant]];
    const [y1, cy, y2] = choice.outcome.map(y);
    if (!many || choice === picked) draw(svg, "line", { class: "spread", x1: cx, x2: cx, y1, y2, stroke: colour });
    const dot = draw(svg, "circle", { class: "dot", cx, cy, r: many ? 2.5 : 5, fill: colour });
    draw(dot, "title", {}, described(data, choice));
    dot.onclick = () => pick(choice);
  }
  draw(svg, "circle", { class: "ring", cx: x(place(picked)), cy: y(picked.outcome[1]), r: 9 });
}

// Over the first two numbers of the picked choice. With one number, each variant has a row.
function drawHeat(box, data, picked, pick) {
  const anchor = [picked, ...data.choices].find((choice) => numbersOf(choice).length);
  const [across, down, ...held] = numbersOf(anchor);
  const rowOf = (choice) => (down === undefined ? choice.variant : choice.point[down]);
  const cells = data.choices
    .filter((choice) => String(numbersOf(choice)) === String(numbersOf(anchor)))
    .filter((choice) => down === undefined || choice.variant === anchor.variant)
    .filter((choice) => held.every((number) => choice.point[number] === anchor.point[number]));
  const [columns, rows] = [valuesOf(cells, across), sorted(cells.map(rowOf))];
  const rowName = (row) => (down === undefined ? data.variants[row].replace(/^(.{17})..+/u, "$1…") : String(row));
  const fixed = held.map((number) => `, ${data.swept[number]} ${anchor.point[number]}`).join("");
  const title = `${data.outcome} over the sweep${down === undefined ? "" : `: ${data.variants[anchor.variant]}${fixed}`}`;
  const height = Math.min(270, 50 + 60 * Math.max(rows.length, down === undefined ? 1 : 3));
  const { svg, right, top, bottom } = canvas(box, height, (box.previousElementSibling.textContent = title));
  const left = (down === undefined ? 10 : 30) + 7 * Math.max(...rows.map((row) => rowName(row).length));
  const [wide, tall] = [(right - left) / columns.length, (bottom - top) / rows.length];
  const corner = (choice) => [left + wide * columns.indexOf(choice.point[across]), bottom - tall * (rows.indexOf(rowOf(choice)) + 1)];
  const [low, high] = extent(cells.map((choice) => choice.outcome[1]));
  const roomy = wide > 48 && tall > 16;
  for (const choice of cells) {
    const [[x, y], share] = [corner(choice), scale(low, high, 0, 1)(choice.outcome[1])];
    const cell = draw(svg, "rect", { class: "cell", x, y, width: wide, height: tall, fill: shade(share) });
    draw(cell, "title", {}, described(data, choice));
    cell.onclick = () => pick(choice);
    const [kind, keeps] = [share > 0.5 ? "value" : "value light", choice.within >= LEVEL];
    if (roomy) draw(svg, "text", { class: kind, x: x + wide / 2, y: y + tall / 2 + 4 }, short(choice.outcome[1]) + (keeps ? " ✓" : ""));
    else if (keeps) draw(svg, "circle", { class: kind, cx: x + wide / 2, cy: y + tall / 2, r: Math.min(wide, tall, 16) / 5 });
  }
  if (cells.includes(picked)) {
    const [x, y] = corner(picked);
    draw(svg, "rect", { class: "ring", x, y, width: wide, height: tall });
  }
  const every = Math.ceil((10 + 7 * Math.max(...columns.map((value) => String(value).length))) / wide);
  columns.forEach((value, index) => {
    if (index % every === 0) draw(svg, "text", { class: "x", x: left + wide * (index + 0.5), y: bottom + 17 }, value);
  });
  rows.forEach((row, index) => {
    const y = bottom - tall * (index + 0.5) + 4;
    if (index % Math.ceil(15 / tall) === 0) draw(svg, "text", { class: "y", x: left - 6, y }, rowName(row));
  });
  draw(svg, "text", { class: "title", x: (left + right) / 2, y: bottom + 35 }, data.swept[across]);
  if (down !== undefined) {
    draw(svg, "text", { class: "title", transform: `translate(12 ${(top + bottom) / 2}) rotate(-90)` }, data.swept[down]);
  }
  const marked = cells.some((choice) => choice.within >= LEVEL) ? ` A ${roomy ? "tick" : "dot"} marks a choice that keeps the limits.` : "";
  box.nextElementSibling.textContent = `From ${figure(low)} (dark) to ${figure(high)} (yellow).${marked}`;
}

function described(data, { name, outcome: [low, median, high], cost, within }) {
  const facts = [`${data.outcome} is ${figure(median)}${low < high ? ` (${figure(low)} to ${figure(high)})` : ""}`];
  if (cost !== null) facts.push(`the cost is ${figure(cost)}`);
  if (within !== null && low < high) facts.push(`the chance to keep the limits is ${percent(within)}`);
  else if (within !== null) facts.push(within >= LEVEL ? "it keeps the limits" : "it does not keep the limits");
  return `${name}: ${facts.join("; ")}.`;
}

function swatch(colour, text) {
  const entry = document.createElement("span");
  entry.className = "swatch";
  entry.style.setProperty("--colour", colour);
  entry.textContent = text;
  return entry;
}

function fill(menu, labels, selected) {
  menu.replaceChildren(...labels.map((label) => new Option(label)));
  menu.selectedIndex = selected;
}

function startPicker(root) {
  const [one, all] = [(selector) => root.querySelector(selector), (selector) => [...root.querySelectorAll(selector)]];
  const data = JSON.parse(one("script").textContent);
  const [variantMenu, quantityMenu, rows] = [one(".variant"), one(".quantity"), all(".choices tbody tr")];
  let picked = data.choices[0];

  function pick(choice) {
    picked = choice;
    variantMenu.selectedIndex = picked.variant;
    all(".swept").forEach((menu, number) => {
      const values = valuesOf(data.choices, number);
      fill(menu, values, values.indexOf(picked.point[number]));
      menu.parentElement.hidden = picked.point[number] === null;
      menu.onchange = () => {
        const point = picked.point.map((value, index) => (index === number ? values[menu.selectedIndex] : value));
        pick(nearest(data, picked.variant, point));
      };
    });
    rows.forEach((row, index) => row.setAttribute("aria-current", data.choices[index] === picked));
    const baseline = nearest(data, 0, picked.point);
    one(".picked").replaceChildren(swatch(data.colours[picked.variant], described(data, picked)));
    if (picked !== baseline && baseline.curves) one(".picked").append(swatch(data.colours[0], baseline.name));
    drawCurves(one(".curves"), data, picked, data.quantities[quantityMenu.selectedIndex]);
    drawCosts(one(".costs"), data, picked, pick);
    if (data.swept.length) drawHeat(one(".heat"), data, picked, pick);
  }

  for (const panel of all(".drawn")) panel.hidden = false;
  fill(variantMenu, data.variants, 0);
  const limited = data.quantities.findIndex((quantity) => quantity.limit !== null);
  fill(quantityMenu, data.quantities.map((quantity) => quantity.label), Math.max(limited, 0));
  one(".legend").append(...data.variants.map((name, index) => swatch(data.colours[index], name)));
  variantMenu.onchange = () => pick(data.choices.find((choice) => choice.variant === variantMenu.selectedIndex));
  quantityMenu.onchange = () => pick(picked);
  rows.forEach((row, index) => (row.onclick = () => pick(data.choices[index])));
  let width = root.clientWidth;
  addEventListener("resize", () => {
    if (width !== (width = root.clientWidth)) pick(picked);
  });
  pick(picked);
}

document.querySelectorAll(".comparison").forEach(startPicker);
