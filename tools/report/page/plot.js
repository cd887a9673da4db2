// Plots that zoom, and show their values on hover. All plots over time share one range and one cursor.
//
// A plot's `spec` has an id, a title, the times `t`, a height and `series`. A series has a name and a colour,
// and values `y`. It may have `x` (on a map), `sigma` (a band of 3 sigma around `y`, or around zero without
// `y`), or `draw` in place of a line.

const plots = [];
const tip = addHtml(document.body, "div", { id: "tip", hidden: "" });
let timeZoom = null;

function showTip(event, heading, rows) {
  tip.replaceChildren();
  addHtml(tip, "div", {}, heading);
  for (const [colour, name, text] of rows) {
    const row = addHtml(tip, "div");
    addHtml(row, "i").style.background = colour;
    addHtml(row, "span", {}, name);
    addHtml(row, "b", {}, text);
  }
  tip.hidden = false;
  const fitsRight = event.clientX + tip.offsetWidth + 40 < innerWidth;
  tip.style.left = `${Math.max(0, fitsRight ? event.clientX + 18 : event.clientX - tip.offsetWidth - 18)}px`;
  tip.style.top = `${Math.max(0, Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 4))}px`;
}

class Plot {
  constructor(parent, spec) {
    this.spec = spec;
    this.hidden = new Set();
    this.figure = addHtml(parent, "figure", { class: "plot" });
    this.svg = addSvg(this.figure, "svg", {
      id: spec.id, xmlns: "http://www.w3.org/2000/svg", role: "img", "aria-label": spec.title,
      "font-family": "Helvetica, Arial, sans-serif", "font-size": 12,
    });
    const tools = addHtml(this.figure, "div", { class: "tools" });
    addHtml(tools, "button", { class: "reset" }, "Reset zoom").onclick = () => this.zoomTo(null);
    addHtml(tools, "button", { class: "csv" }, "CSV").onclick = () =>
      save(`${spec.id}.csv`, "text/csv", csvText([["t (s)", spec.t], ...this.columns()]));
    addHtml(tools, "button", { class: "svg" }, "SVG").onclick = () =>
      save(`${spec.id}.svg`, "image/svg+xml", new XMLSerializer().serializeToString(this.svg));
    this.listen();
    plots.push(this);
  }

  get shown() { return this.spec.series.filter((series) => !this.hidden.has(series)); }
  px(x) { return this.area.left + ((x - this.view.x[0]) / (this.view.x[1] - this.view.x[0])) * this.area.width; }
  py(y) { return this.area.top + ((this.view.y[1] - y) / (this.view.y[1] - this.view.y[0])) * this.area.height; }

  /** The pointer's place, in the plot's own units and in pixels. */
  locate(event) {
    const box = this.svg.getBoundingClientRect();
    const [px, py] = [event.clientX - box.left, event.clientY - box.top];
    const [across, down] = [(px - this.area.left) / this.area.width, (py - this.area.top) / this.area.height];
    const { x, y } = this.view;
    const inside = across >= 0 && across <= 1 && down >= 0 && down <= 1;
    return { px, py, inside, x: x[0] + across * (x[1] - x[0]), y: y[1] - down * (y[1] - y[0]) };
  }

  listen() {
    const svg = this.svg;
    let start = null;
    svg.onpointerdown = (event) => {
      if (event.button !== 0 || !this.locate(event).inside) return;
      start = this.locate(event);
      svg.setPointerCapture(event.pointerId);
    };
    svg.onpointermove = (event) => {
      const at = this.locate(event);
      if (start === null) return this.hover(event, at);
      tip.hidden = true;
      if (!event.shiftKey) return this.drawSelection(start, at);
      const moved = (axis) => this.view[axis].map((edge) => edge + start[axis] - at[axis]);
      this.zoomTo({ x: moved("x"), y: moved("y") });
    };
    svg.onpointerup = (event) => {
      const at = this.locate(event);
      const between = (axis) => [Math.min(start[axis], at[axis]), Math.max(start[axis], at[axis])];
      if (start !== null && !event.shiftKey && this.selects(start, at)) this.zoomTo({ x: between("x"), y: between("y") });
      start = null;
    };
    svg.onpointercancel = () => { start = null; };
    svg.onpointerleave = (event) => this.hover(event, { inside: false });
    svg.ondblclick = () => this.zoomTo(null);
    // A bare wheel scrolls the page. A pinch on a touchpad comes with Ctrl.
    svg.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      const at = this.locate(event);
      const factor = Math.exp(Math.max(-0.4, Math.min(0.4, event.deltaY / 100)));
      const scaled = (axis) => this.view[axis].map((edge) => at[axis] + (edge - at[axis]) * factor);
      this.zoomTo({ x: scaled("x"), y: scaled("y") });
    }, { passive: false });
  }

  hover(event, at) {
    const index = at.inside ? this.indexAt(at) : -1;
    for (const plot of plots) {
      plot.overlay.replaceChildren();
      if (index >= 0) plot.drawCursor(nearestIndex(plot.spec.t, this.spec.t[index]));
    }
    tip.hidden = index < 0;
    if (index < 0) return;
    const rows = this.shown.map((series) => [series.colour, series.name, series.text?.(index) ?? this.text(series, index)]);
    showTip(event, `${this.spec.t[index].toFixed(2)} s`, rows.filter((row) => row[2]));
  }

  drawSelection(from, to) {
    const [top, bottom] = this.selectedRows(from, to);
    this.overlay.replaceChildren();
    addSvg(this.overlay, "rect", {
      x: Math.min(from.px, to.px), y: top, width: Math.abs(from.px - to.px), height: bottom - top,
      fill: "#0b62c4", opacity: 0.12,
    });
  }

  /** Gives the y below the last row. */
  drawKey(width) {
    const title = shortened(this.spec.title, Math.floor(width / 7));
    let [x, y] = [0, 14];
    x += addSvg(this.svg, "text", { x, y, fill: INK, "font-weight": "bold" }, title).getComputedTextLength() + 22;
    for (const series of this.spec.key ?? this.spec.series) {
      const key = addSvg(this.svg, "g", { class: "key", opacity: this.hidden.has(series) ? 0.35 : 1 });
      addLine(key, "M4 -4h14", { ...series, width: Math.min(series.width ?? (series.y ? 2 : 8), 8) });
      const length = addSvg(key, "text", { x: 26, fill: INK }, shortened(series.name, 36)).getComputedTextLength() + 42;
      if (x + length > width - (y === 14 ? 70 : 0)) [x, y] = [0, y + 18];
      key.setAttribute("transform", `translate(${x.toFixed(0)} ${y})`);
      x += length;
      key.onclick = () => {
        if (!this.hidden.delete(series)) this.hidden.add(series);
        this.draw();
      };
    }
    return y + 10;
  }

  drawAxes(xStepPx, yStepPx, xUnit) {
    const { left, top, width, height } = this.area;
    const { x, y } = this.view;
    const label = (at, text) => addSvg(this.svg, "text", { ...at, fill: FAINT, "font-size": 11 }, text);
    let lines = "";
    for (const tick of ticks(x, ((x[1] - x[0]) * xStepPx) / width)) {
      const at = this.px(tick.value).toFixed(1);
      lines += `M${at} ${top}v${height}`;
      label({ x: at, y: top + height + 15, "text-anchor": "middle", class: "x" }, tick.label + xUnit);
    }
    for (const tick of yStepPx ? ticks(y, ((y[1] - y[0]) * yStepPx) / height) : []) {
      const at = this.py(tick.value).toFixed(1);
      lines += `M${left} ${at}h${width}`;
      label({ x: left - 6, y: at, dy: 4, "text-anchor": "end" }, tick.label);
    }
    addLine(this.svg, lines, { colour: GRID, width: 1 });
  }

  draw() {
    const width = Math.max(this.figure.clientWidth, 200);
    this.svg.replaceChildren();
    const paper = addSvg(this.svg, "rect", { width, fill: "#fff" });
    const left = this.spec.left ?? 58;
    this.area = { left, top: this.drawKey(width), width: width - left - 14, height: this.spec.height };
    const height = this.area.top + this.area.height + 22;
    paper.setAttribute("height", height);
    for (const [name, value] of Object.entries({ width, height, viewBox: `0 0 ${width} ${height}` })) {
      this.svg.setAttribute(name, value);
    }
    this.chooseView();
    const frame = { x: left, y: this.area.top, width: this.area.width, height: this.area.height };
    addSvg(addSvg(this.svg, "clipPath", { id: `${this.spec.id}-area` }), "rect", frame);
    const content = addSvg(this.svg, "g", { "clip-path": `url(#${this.spec.id}-area)` });
    this.spec.underlay?.(this, content);
    for (const series of this.shown) {
      const group = addSvg(content, "g", { "data-name": series.name });
      if (series.draw) series.draw(this, group);
      else this.drawSeries(series, group);
    }
    this.overlay = addSvg(content, "g", { class: "cursor" });
    addSvg(this.svg, "rect", { ...frame, fill: "none", stroke: "#c9cfd6", class: "area" });
    this.figure.classList.toggle("zoomed", this.isZoomed);
  }
}

class TimePlot extends Plot {
  get isZoomed() { return timeZoom !== null; }
  selects(from, to) { return Math.abs(from.px - to.px) > 5; }
  selectedRows() { return [this.area.top, this.area.top + this.area.height]; }
  indexAt(at) { return nearestIndex(this.spec.t, at.x); }

  zoomTo(view) {
    if (view !== null && view.x[1] - view.x[0] < 0.01) return;
    timeZoom = view && view.x;
    for (const plot of plots) plot.draw();
  }

  edges(series, sign) {
    return series.sigma.map((sigma, index) => (sigma === null ? null : (series.y?.[index] ?? 0) + 3 * sign * sigma));
  }

  chooseView() {
    const { t, duration, leastSpan, lanes } = this.spec;
    const x = timeZoom ?? [0, duration];
    this.first = Math.max(0, nearestIndex(t, x[0]) - 1);
    this.last = Math.min(t.length - 1, nearestIndex(t, x[1]) + 1);
    // A learnt value's band starts far wider than the value ever moves, so only its later part sets the range.
    const lists = this.shown.flatMap((series) => {
      if (!series.sigma) return series.y ? [series.y] : [];
      const from = series.y ? (this.first + 3 * this.last) / 4 : 0;
      const bands = [-1, 1].map((sign) => this.edges(series, sign).map((edge, index) => (index >= from ? edge : null)));
      return [series.y ?? [], ...bands];
    });
    this.view = { x, y: lanes ? [0, lanes] : padded(extent(lists, this.first, this.last), leastSpan) };
    this.drawAxes(70, lanes ? 0 : 18, " s");
  }

  path(values, longestGap = 0) {
    const t = this.spec.t;
    const place = (index) => (values[index] === null ? null : [this.px(t[index]), this.py(values[index])]);
    return linePath(this.first, this.last, place, (before, index) => t[index] - t[before] > longestGap);
  }

  drawSeries(series, group) {
    if (series.sigma) {
      const indices = [...this.spec.t.keys()].slice(this.first, this.last + 1).filter((index) => series.sigma[index] !== null);
      const side = (sign) => {
        const edges = this.edges(series, sign);
        return indices.map((index) => `${this.px(this.spec.t[index]).toFixed(1)},${this.py(edges[index]).toFixed(1)}`);
      };
      const points = [...side(1), ...side(-1).reverse()].join(" ");
      addSvg(group, "polygon", { points, fill: series.colour, opacity: series.y ? 0.16 : 0.55 });
    }
    if (series.y) addLine(group, this.path(series.y, series.longestGap), series);
  }

  drawCursor(index) {
    const x = this.px(this.spec.t[index]);
    addLine(this.overlay, `M${x} ${this.area.top}v${this.area.height}`, { colour: FAINT, width: 1 });
    for (const { y, colour } of this.shown) {
      if (y && y[index] !== null) addSvg(this.overlay, "circle", { cx: x, cy: this.py(y[index]), r: 3, fill: colour });
    }
  }

  text({ y, sigma, longestGap = 0 }, index) {
    // A slow sensor has no value of its own at most points. Its next one covers this time.
    const t = this.spec.t;
    let at = index;
    while (y && y[at] === null && at + 1 < t.length && t[at + 1] - t[index] < longestGap) ++at;
    const value = y && y[at] !== null ? valueText(y[at]) : "";
    return sigma && sigma[index] !== null ? `${value} ± ${valueText(3 * sigma[index])}`.trim() : value;
  }

  columns() {
    return this.spec.series.flatMap(({ name, y, sigma, columns }) => columns ?? [
      ...(y ? [[name, y]] : []),
      ...(sigma ? [[y ? `${name}: 3 sigma` : name, sigma.map((value) => (value === null ? null : 3 * value))]] : []),
    ]);
  }
}

/** Seen from above, with one scale for x and y. */
class MapPlot extends Plot {
  get isZoomed() { return Boolean(this.zoom); }
  get tracks() { return this.shown.filter((series) => series.x); }
  selects(from, to) { return Math.hypot(from.px - to.px, from.py - to.py) > 8; }
  selectedRows(from, to) { return [Math.min(from.py, to.py), Math.max(from.py, to.py)]; }
  place({ x, y }, index) { return x[index] === null ? null : [this.px(x[index]), this.py(y[index])]; }

  zoomTo(view) {
    this.zoom = view;
    this.draw();
  }

  indexAt(at) {
    let [best, least] = [-1, 40];
    for (const track of this.tracks) {
      track.x.forEach((x, index) => {
        const distance = x === null ? Infinity : Math.hypot(this.px(x) - at.px, this.py(track.y[index]) - at.py);
        if (distance < least) [best, least] = [index, distance];
      });
    }
    return best;
  }

  chooseView() {
    const all = (axis) => padded(extent(this.tracks.map((track) => track[axis])), 0.2);
    const { x, y } = this.zoom ?? { x: all("x"), y: all("y") };
    const { width, height } = this.area;
    const metresPerPx = Math.max((x[1] - x[0]) / width, (y[1] - y[0]) / height, 1e-6);
    const around = ([low, high], px) => [-0.5, 0.5].map((side) => (low + high) / 2 + side * px * metresPerPx);
    this.view = { x: around(x, width), y: around(y, height) };
    this.drawAxes(56, 56, "");
  }

  /** While the plots over time are zoomed, what lies outside their range is pale. */
  drawSeries(track, group) {
    const t = this.spec.t;
    const line = (first, last) => addLine(group, linePath(first, last, (i) => this.place(track, i), () => true), track);
    const whole = line(0, t.length - 1);
    if (timeZoom !== null) {
      whole.setAttribute("opacity", 0.2);
      line(nearestIndex(t, timeZoom[0]), nearestIndex(t, timeZoom[1]));
    }
    this.drawDot(group, track, stretches(track.x, (x) => x !== null).pop()[1]);
  }

  drawDot(parent, track, index) {
    const at = this.place(track, index);
    const r = 3.5 + track.width / 2;
    if (at) addSvg(parent, "circle", { cx: at[0].toFixed(1), cy: at[1].toFixed(1), r, fill: track.colour, stroke: "#fff" });
  }

  drawCursor(index) {
    for (const series of this.shown) series.cursor?.(this, this.overlay, index);
    for (const track of this.tracks) this.drawDot(this.overlay, track, index);
  }

  text({ x, y }, index) { return x && x[index] !== null ? `${x[index].toFixed(3)}, ${y[index].toFixed(3)} m` : ""; }

  columns() {
    return this.spec.series.flatMap(({ name, x, y }) => (x ? [[`${name}: x (m)`, x], [`${name}: y (m)`, y]] : []));
  }
}
