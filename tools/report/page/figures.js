// Fills the page's sections from the data that page_data.cpp writes.

const data = JSON.parse(document.getElementById("data").textContent);
const { t, estimate, truth, wheels } = data;
const duration = t[t.length - 1];

// They stay apart for colour-blind readers too.
const COLOURS = {
  estimate: "#0b62c4", wheels: "#c8401e", truth: "#aab2bb", bound: "#b9d5f5", slip: "#ffd666", lost: "#b78ae0",
  used: "#7cc596", dropped: "#e0894a", silent: "#dfe3e8",
  sensors: ["#1b9e77", "#9457c9", "#c98a00", "#d4589b", "#31a3c9", "#7a6a4f"],
};

const holder = (id) => document.querySelector(`#${id} .plots`);
const degrees = (values) => values && values.map((value) => (value === null ? null : (value * 180) / Math.PI));
const mostly = (share) => share > 0.5;
const addTimePlot = (section, spec) => new TimePlot(holder(section), { t, duration, ...spec });

function drawEllipse(plot, parent, index, opacity) {
  const [sigmaX, sigmaY] = [estimate.sigmaX[index], estimate.sigmaY[index]];
  const covariance = estimate.correlation[index] * sigmaX * sigmaY;
  const mean = (sigmaX ** 2 + sigmaY ** 2) / 2;
  const spread = Math.hypot(sigmaX ** 2 - mean, covariance);
  const radius = (variance) => (3 * Math.sqrt(Math.max(variance, 0)) * (plot.px(1) - plot.px(0))).toFixed(2);
  const [x, y] = plot.place(estimate, index).map((px) => px.toFixed(1));
  const angle = (-Math.atan2(covariance, sigmaX ** 2 - mean) * 90) / Math.PI;
  addSvg(parent, "ellipse", {
    rx: radius(mean + spread), ry: radius(mean - spread), transform: `translate(${x} ${y}) rotate(${angle.toFixed(1)})`,
    fill: COLOURS.estimate, "fill-opacity": opacity / 6, stroke: COLOURS.estimate, "stroke-opacity": opacity,
  });
}

/** From the end backwards, each clear of the one before, and no more than about forty. */
function drawEllipses(plot, group) {
  const { left, top, width, height } = plot.area;
  const visible = [...t.keys()].filter((index) => {
    const [x, y] = plot.place(estimate, index);
    return x >= left && x <= left + width && y >= top && y <= top + height;
  });
  let drawn = null;
  let since = Infinity;
  for (const index of visible.reverse()) {
    const at = plot.place(estimate, index);
    const sizePx = 3 * Math.max(estimate.sigmaX[index], estimate.sigmaY[index]) * (plot.px(1) - plot.px(0));
    const isClear = drawn === null || Math.hypot(at[0] - drawn[0], at[1] - drawn[1]) > Math.max(50, 1.5 * sizePx);
    if (++since < visible.length / 40 || !isClear) continue;
    drawEllipse(plot, group, index, 0.45);
    [drawn, since] = [at, 0];
  }
}

/** A broad stroke under the path, wherever any of a step was spent in this way. */
function pathMark(name, colour, shares) {
  const marked = stretches(shares, (share) => share > 0.1);
  const draw = (plot, group) => {
    const pieces = marked.map(([first, last]) => linePath(Math.max(first - 1, 0), last, (i) => plot.place(estimate, i)));
    addLine(group, pieces.join(""), { colour, width: 16 });
  };
  return marked.length === 0 ? [] : [{ name, colour, width: 16, draw, text: (index) => (shares[index] > 0.1 ? "yes" : "") }];
}

function addPath() {
  const track = (name, poses, style) => (poses.x ? [{ name, x: poses.x, y: poses.y, ...style }] : []);
  const markStart = (plot, group) => {
    const [x, y] = plot.place(estimate, 0).map((px) => px.toFixed(1));
    addSvg(group, "circle", { cx: x, cy: y, r: 8, fill: "none", stroke: INK });
    addSvg(group, "text", { x, y, dy: 22, fill: INK, "text-anchor": "middle" }, "start");
  };
  new MapPlot(holder("path"), {
    id: "path-plot", title: "From above (m)", t, height: Math.min(500, innerWidth * 0.8), underlay: markStart,
    series: [
      ...pathMark("slip", COLOURS.slip, estimate.slipping),
      ...pathMark("lost", COLOURS.lost, estimate.lost),
      { name: "3 sigma", colour: COLOURS.bound, draw: drawEllipses, cursor: (...at) => drawEllipse(...at, 0.9) },
      ...track("truth", truth, { colour: COLOURS.truth, width: 5 }),
      ...track("wheels alone", wheels, { colour: COLOURS.wheels, width: 1.6, dash: "6 5" }),
      ...track("Treadlight", estimate, { colour: COLOURS.estimate, width: 2 }),
    ],
  });
}

/** Path data for boxes from `top` to `bottom`, over each stretch of steps that end at `times`. */
function boxes(plot, times, spans, top, bottom) {
  return spans.map(([first, last]) => {
    const left = plot.px(times[Math.max(first - 1, 0)]);
    const width = Math.max(plot.px(times[last]) - left, 1);
    return `M${left.toFixed(1)} ${top}h${width.toFixed(1)}V${bottom}h${(-width).toFixed(1)}z`;
  }).join("");
}

function slipShade() {
  const spans = stretches(estimate.slipping, mostly);
  const draw = (plot, group) => {
    const d = boxes(plot, t, spans, plot.area.top, plot.area.top + plot.area.height);
    addSvg(group, "path", { d, fill: COLOURS.slip, opacity: 0.4 });
  };
  const text = (index) => (estimate.slip[index] > 0 ? estimate.slip[index].toFixed(2) : "");
  return spans.length === 0 ? [] : [{ name: "slip", colour: COLOURS.slip, draw, text, columns: [["slip", estimate.slip]] }];
}

function addSpeeds() {
  let others = 0;
  const firstWheels = data.sensors.find((sensor) => sensor.isWheels);
  const sensors = data.sensors.filter((sensor) => sensor.forward || sensor.turn).map((sensor) => ({
    source: sensor, name: sensor.name, width: 1.1, longestGap: Math.max(0.3, 3 * sensor.period),
    colour: sensor === firstWheels ? COLOURS.wheels : COLOURS.sensors[others++ % COLOURS.sensors.length],
  }));
  const sources = [
    { source: truth, name: "truth", colour: COLOURS.truth, width: 4 },
    ...sensors,
    { source: estimate, name: "Treadlight", colour: COLOURS.estimate, width: 1.6 },
  ];
  const add = (way, title, height, leastSpan, convert = (values) => values) => {
    const lines = sources.filter(({ source }) => source[way]).map((line) => ({ ...line, y: convert(line.source[way]) }));
    addTimePlot("speed", { id: `${way}-speed`, title, height, leastSpan, series: [...slipShade(), ...lines] });
  };
  add("forward", "Forward (m/s)", 170, 0.1);
  if (data.strafes) add("left", "To the left (m/s)", 120, 0.1);
  add("turn", "Turning (°/s)", 120, 5, degrees);
}

function addErrors() {
  if (!truth.x) addHtml(holder("error"), "p", { class: "hint" }, "This run has no truth, so only the bounds are shown.");
  const errors = (part, wrap = (value) => value) =>
    truth[part] && truth[part].map((value, index) => (value === null ? null : wrap(estimate[part][index] - value)));
  const add = (id, title, y, sigma, leastSpan) => {
    const series = [{ name: "3 sigma", colour: COLOURS.bound, sigma }];
    if (y) series.push({ name: "error", colour: COLOURS.estimate, y });
    addTimePlot("error", { id, title, height: 96, leastSpan, series });
  };
  add("x-error", "x (m)", errors("x"), estimate.sigmaX, 0.002);
  add("y-error", "y (m)", errors("y"), estimate.sigmaY, 0.002);
  const turnErrors = errors("yaw", (angle) => Math.atan2(Math.sin(angle), Math.cos(angle)));
  add("heading-error", "Heading (°)", degrees(turnErrors), degrees(estimate.sigmaYaw), 0.02);
}

/** Values that never moved are in the table alone. */
function addLearnt() {
  data.learnt.forEach(({ name, value, sigma }, index) => {
    const [low, high] = extent([value ?? []]);
    if (!sigma || high - low <= 0.02 * extent([sigma])[1]) return;
    addTimePlot("learnt", {
      id: `learnt-${index}`, title: name.replace(/^sensors\./, ""), t: data.snapshotT, height: 84, key: [],
      leastSpan: 1e-9, series: [{ name, colour: COLOURS.estimate, y: value, sigma }],
    });
  });
  const hint = holder("learnt").children.length > 0 ? "Each with its 3 sigma band." : "The drive changed none of them.";
  if (data.learnt.length > 0) holder("learnt").before(addHtml(document.body, "p", { class: "hint" }, hint));
}

/** For each step between snapshots: "used", "dropped" or "silent". A step may be shorter than the sensor's period. */
function sensorStates({ used, dropped, period }) {
  const times = data.snapshotT;
  let heard = { time: 0, state: "used" };
  return times.map((time, index) => {
    const count = used[index] + dropped[index];
    if (count > 0) heard = { time, state: dropped[index] > 0.02 * count ? "dropped" : "used" };
    return time - heard.time > 3 * period ? "silent" : heard.state;
  });
}

function addHealth() {
  const times = data.snapshotT;
  const statuses = t.map((_, i) => (estimate.lost[i] > 0.1 ? "lost" : estimate.degraded[i] > 0.1 ? "degraded" : "ok"));
  const lanes = [
    {
      name: "status", times: t, states: statuses, columns: [],
      text: (index) => statuses[nearestIndex(t, times[index])],
    },
    ...data.sensors.map((sensor) => ({
      name: sensor.name, times, states: sensorStates(sensor),
      text: (index) => `${sensor.used[index]} used, ${sensor.dropped[index]} dropped`,
      columns: [[`${sensor.name}: used`, sensor.used], [`${sensor.name}: dropped`, sensor.dropped]],
    })),
  ];
  const key = [
    { name: "ok", colour: COLOURS.used, states: ["ok", "used"] },
    { name: "degraded", colour: COLOURS.slip, states: ["degraded"] },
    { name: "lost", colour: COLOURS.lost, states: ["lost"] },
    { name: "dropping samples", colour: COLOURS.dropped, states: ["dropped"] },
    { name: "silent", colour: COLOURS.silent, states: ["silent"] },
  ];
  const drawLane = (lane, row) => (plot, group) => {
    const top = plot.area.top + 22 * row + 4;
    addSvg(plot.svg, "text", { x: plot.area.left - 6, y: top + 11, fill: INK, "text-anchor": "end" }, shortened(lane.name, 14));
    for (const { colour, states } of key.filter((kind) => !plot.hidden.has(kind))) {
      const spans = stretches(lane.states, (state) => states.includes(state));
      addSvg(group, "path", { d: boxes(plot, lane.times, spans, top, top + 14), fill: colour });
    }
  };
  addTimePlot("health", {
    id: "health-plot", title: "Over time", t: times, height: 22 * lanes.length, lanes: lanes.length, left: 104, key,
    series: lanes.map((lane, row) => ({ ...lane, colour: "transparent", draw: drawLane(lane, row) })),
  });
}

function addFrame({ sensor, t: time, width, height, jpeg, matches, matchCount, agreedCount }) {
  const figure = addHtml(holder("frames"), "figure", { class: "frame" });
  figure.onclick = () => figure.classList.toggle("large");
  const svg = addSvg(figure, "svg", { viewBox: `-0.5 -0.5 ${width} ${height}` });
  addSvg(svg, "image", { x: -0.5, y: -0.5, width, height, preserveAspectRatio: "none", href: `data:image/jpeg;base64,${jpeg}` });
  for (const [agreed, colour] of [[0, "#ff4d5a"], [1, "#3dff8b"]]) {
    const some = matches.filter((match) => match[4] === agreed && !match.includes(null));
    addLine(svg, some.map(([x0, y0, x1, y1]) => `M${x0} ${y0}L${x1} ${y1}`).join(""), { colour, width: 0.8 });
    addLine(svg, some.map(([, , x, y]) => `M${x} ${y}h0`).join(""), { colour, width: 3.5 });
  }
  const count = matchCount === 0 ? "no matches" : `${agreedCount} of ${matchCount} matches agreed`;
  addHtml(figure, "figcaption", {}, `${data.sensors[sensor].name} at ${time.toFixed(1)} s: ${count}`);
}

addPath();
addSpeeds();
addErrors();
addLearnt();
addHealth();
data.frames.forEach(addFrame);
const drawAll = () => plots.forEach((plot) => plot.draw());
drawAll();
addEventListener("resize", drawAll);
