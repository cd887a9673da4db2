// Elements, axes and lines. Text only ever goes in as text, never as markup.

const INK = "#1f2328";
const FAINT = "#59636e";
const GRID = "#e9ecf0";

function fill(node, parent, attributes, text) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) node.setAttribute(name, value);
  }
  if (text !== undefined) node.textContent = text;
  return parent.appendChild(node);
}

const addHtml = (parent, tag, attributes = {}, text) => fill(document.createElement(tag), parent, attributes, text);

const addSvg = (parent, tag, attributes = {}, text) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), parent, attributes, text);

const shortened = (text, length) => (text.length > length ? `${text.slice(0, length - 1)}…` : text);

function valueText(value) {
  if (value === 0) return "0";
  const size = Math.abs(value);
  return size < 1e-4 ? value.toExponential(2) : value.toFixed(size < 0.1 ? 5 : size < 10 ? 4 : 2);
}

/** Round values within a range, at least `leastStep` apart, each with its label. */
function ticks([low, high], leastStep) {
  const power = 10 ** Math.floor(Math.log10(leastStep));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= leastStep * 0.999);
  const decimals = Math.min(12, Math.max(0, -Math.floor(Math.log10(step) + 1e-9)));
  const found = [];
  for (let index = Math.ceil(low / step); index * step <= high && found.length < 60; ++index) {
    found.push({ value: index * step, label: (index * step + 0).toFixed(decimals) });
  }
  return found;
}

/** The index of the one of the rising `values` that is nearest to `target`. */
function nearestIndex(values, target) {
  let low = 0;
  let high = values.length - 1;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (values[middle] < target) low = middle;
    else high = middle;
  }
  return target - values[low] <= values[high] - target ? low : high;
}

/** The first and last index of each stretch of `values` that passes `test`. */
function stretches(values, test) {
  const found = [];
  values.forEach((value, index) => {
    if (!test(value)) return;
    if (found.length > 0 && found[found.length - 1][1] === index - 1) found[found.length - 1][1] = index;
    else found.push([index, index]);
  });
  return found;
}

function extent(lists, first = 0, last = Infinity) {
  let low = Infinity;
  let high = -Infinity;
  for (const values of lists) {
    for (let index = first; index <= Math.min(last, values.length - 1); ++index) {
      if (values[index] === null) continue;
      low = Math.min(low, values[index]);
      high = Math.max(high, values[index]);
    }
  }
  return low <= high ? [low, high] : [0, 0];
}

function padded([low, high], leastSpan) {
  const half = Math.max(high - low, leastSpan) * 0.55;
  return [(low + high) / 2 - half, (low + high) / 2 + half];
}

/** Path data through `place(index)`, which may be null. The line breaks where `breaks(before, index)`. */
function linePath(first, last, place, breaks) {
  let data = "";
  let before = -1;
  let drawn = null;
  for (let index = first; index <= last; ++index) {
    const point = place(index);
    if (point === null) continue;
    const starts = before < 0 || (index > before + 1 && breaks(before, index));
    before = index;
    if (!starts && index < last && Math.abs(point[0] - drawn[0]) + Math.abs(point[1] - drawn[1]) < 0.7) continue;
    data += `${starts ? "M" : "L"}${point[0].toFixed(1)} ${point[1].toFixed(1)}${starts ? "h0" : ""}`;
    drawn = point;
  }
  return data;
}

function addLine(parent, data, { colour, width = 1.4, dash }) {
  return addSvg(parent, "path", {
    d: data, fill: "none", stroke: colour, "stroke-width": width, "stroke-dasharray": dash,
    "stroke-linejoin": "round", "stroke-linecap": "round",
  });
}
