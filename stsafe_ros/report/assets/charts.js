// Curves against time, with the safety phases shaded.

const [BLUE, TEAL, RED, GREY, PINK] = ["#2563eb", "#0d9488", "#dc2626", "#94a3b8", "#f87171"];
const MARGIN = { left: 50, right: 8, top: 6, bottom: 20 };

/** The charts that a robot's columns allow. A curve is [column, label, colour, dashed]. */
function chartsOf(robot) {
  const asked = robot.filter ? "asked" : "recorded";
  const recorded = (name, label) => [`recorded_${name}`, label, GREY];
  const charts = [
    { id: "distance", title: "Distance, m", zero: true, tall: true, cap: 4,
      limits: robot.radius ? [[robot.radius, "contact"]] : [],
      curves: [["distance", "nearest", BLUE], ["safe_distance", "safe", RED, true]] },
    { id: "error", title: "Tracking error, m", log: true, curves: [["error", "error", BLUE]] },
    { id: "voltage", title: "Wheel voltage, V",
      limits: robot.maxVoltage ? [[robot.maxVoltage, "limit"], [-robot.maxVoltage, ""]] : [],
      curves: [recorded("u_left", "recorded left"), recorded("u_right", "right"),
        ["u_left", "left", BLUE], ["u_right", "right", TEAL]] },
    { id: "speed", title: "Speed, m/s", zero: true,
      curves: [recorded("v_command", asked), ["v", "measured", BLUE], ["v_command", "command", TEAL]] },
    { id: "turn", title: "Turn rate, rad/s", zero: true,
      curves: [recorded("omega_command", asked), ["omega", "measured", BLUE],
        ["omega_command", "command", TEAL]] },
  ];
  for (const chart of charts) chart.curves = chart.curves.filter(([name]) => robot.columns[name]);
  return charts.filter(({ curves }) => curves.some(([name]) => name !== "safe_distance"));
}

function roundTicks(low, high, count) {
  const rough = (high - low) / count;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * [1, 2, 5, 10].find((factor) => decade * factor >= rough);
  const first = Math.ceil(low / step);
  const length = Math.floor(high / step) - first + 1;
  return Array.from({ length }, (_, i) => Number(((first + i) * step).toPrecision(9)));
}

/** The vertical axis: its ticks, and `share(value)` of the height. */
function axisOf(chart, columns, first, last) {
  const sorted = (name) =>
    Float64Array.from(columns[name].slice(first, last + 1).filter((v) => v !== null)).sort();
  const ends = (chart.limits ?? []).map(([value]) => value).concat(chart.zero ? [0] : []);
  for (const values of chart.curves.map(([name]) => sorted(name)).filter((v) => v.length)) {
    ends.push(values[0], values.at(-1));
  }
  let [low, high] = ends.length ? [Math.min(...ends), Math.max(...ends)] : [0, 1];
  if (chart.log) {
    high = Math.ceil(Math.log10(Math.max(high, 1e-3)));
    const ticks = Array.from({ length: high + 5 }, (_, i) => Number(`1e${i - 4}`));
    return { ticks, share: (value) => (Math.log10(Math.max(value, 1e-4)) + 4) / (high + 4) };
  }
  if (chart.cap) {
    const [least, safe] = [sorted("distance")[0] ?? 0, sorted("safe_distance").at(-1) ?? 1];
    high = Math.min(high, Math.max(chart.cap * safe, 2 * least));
  }
  const pad = Math.max(0.06 * (high - low), 0.005);
  [low, high] = [low === 0 ? 0 : low - pad, high + pad];
  return { ticks: roundTicks(low, high, 5), share: (value) => (value - low) / (high - low) };
}

class Charts {
  /** `seek(t)` is called when the reader clicks on a moment. */
  constructor(parent, range, seek) {
    Object.assign(this, { parent, whole: range, range, seek, cursors: [], readouts: [] });
    parent.onpointerdown = (event) => (this.pressed = this.timeOf(event));
    parent.onpointerup = (event) => this.release(this.timeOf(event));
    parent.ondblclick = () => this.zoom(this.whole);
  }

  x(t) {
    const [from, to] = this.range;
    return MARGIN.left + ((t - from) / (to - from)) * (this.width - MARGIN.left - MARGIN.right);
  }

  timeOf(event) {
    const [from, to] = this.range;
    const pixel = event.clientX - this.parent.getBoundingClientRect().left;
    const share = (pixel - this.x(from)) / (this.x(to) - this.x(from));
    return from + Math.min(Math.max(share, 0), 1) * (to - from);
  }

  release(t) {
    const from = this.pressed ?? t;
    this.pressed = null;
    if (Math.abs(this.x(t) - this.x(from)) < 8 || Math.abs(t - from) < 0.05) this.seek(t);
    else this.zoom([Math.min(from, t), Math.max(from, t)]);
  }

  zoom(range) {
    this.range = range;
    this.render(this.robot);
    this.show(this.time);
  }

  render(robot) {
    Object.assign(this, { robot, width: this.parent.clientWidth, cursors: [], readouts: [] });
    this.parent.replaceChildren();
    const { mode, recorded_mode, differs } = robot.columns;
    if (recorded_mode) this.strip("recorded", recorded_mode, data.colours);
    if (mode) this.strip(differs ? "replay" : "mode", mode, data.colours);
    if (differs) this.strip(robot.filter ? "steps in" : "differs", differs, { 1: PINK });
    chartsOf(robot).forEach((chart) => this.chart(chart));
  }

  strip(label, column, colours) {
    const svg = draw(this.parent, "svg", { width: this.width, height: 17, class: "strip" });
    draw(svg, "text", { x: MARGIN.left - 4, y: 10, "text-anchor": "end" }, label)
      .style.fontSize = "10px";
    this.shade(this.plotArea(svg, 0, 12), column, colours, 1);
  }

  /** A group whose content is clipped to the area between the margins. */
  plotArea(svg, y, height) {
    const [x, width] = [MARGIN.left, this.width - MARGIN.left - MARGIN.right];
    return draw(svg, "svg", { x, y, width, height, viewBox: `${x} ${y} ${width} ${height}` });
  }

  shade(area, column, colours, opacity) {
    const shapes = new Map();
    for (const [value, from, to] of spells(this.robot.columns.t, column)) {
      if (!Object.hasOwn(colours, value) || to < this.range[0] || from > this.range[1]) continue;
      const width = Math.max(this.x(to) - this.x(from), 1);
      shapes.set(value, `${shapes.get(value) ?? ""}M${this.x(from)} 0h${width}v999h${-width}z`);
    }
    for (const [value, d] of shapes) {
      draw(area, "path", { d, fill: colours[value], opacity, "data-phase": value });
    }
  }

  chart(chart) {
    const columns = this.robot.columns;
    const figure = setAttributes(append(this.parent, "figure"), { id: `chart-${chart.id}` });
    this.caption(figure, chart);
    const height = chart.tall ? 170 : 104;
    const [top, bottom] = [MARGIN.top, height - MARGIN.bottom];
    const svg = draw(figure, "svg", { width: this.width, height });
    const first = indexAt(columns.t, this.range[0]);
    const last = Math.min(indexAt(columns.t, this.range[1]) + 1, columns.t.length - 1);
    const axis = axisOf(chart, columns, first, last);
    const y = (value) => bottom - axis.share(value) * (bottom - top);
    const area = this.plotArea(svg, top - 1, bottom - top + 2);
    const { tracking, patrolling, ...phases } = data.colours;
    if (columns.mode) this.shade(area, columns.mode, phases, 0.13);
    for (const tick of axis.ticks) {
      draw(area, "path", { d: `M0 ${y(tick)}h${this.width}`, stroke: "#0f172a14" });
      draw(svg, "text", { x: MARGIN.left - 6, y: y(tick) + 4, "text-anchor": "end" }, tick);
    }
    for (const tick of roundTicks(...this.range, this.width / 80)) {
      const anchor = this.x(tick) > this.width - 30 ? "end" : "middle";
      draw(svg, "text", { x: this.x(tick), y: height - 6, "text-anchor": anchor }, `${tick} s`);
    }
    for (const [value, label] of chart.limits ?? []) {
      draw(area, "path", { d: `M0 ${y(value)}h${this.width}`, stroke: GREY, "stroke-dasharray": 2 });
      draw(area, "text", { x: this.width - 12, y: y(value) + 11, "text-anchor": "end" }, label);
    }
    for (const [name, , stroke, dashed] of chart.curves) {
      draw(area, "path", {
        d: this.curve(columns[name], first, last, y), stroke, fill: "none", "data-curve": name,
        "stroke-width": 1.3, "stroke-linejoin": "round", "stroke-dasharray": dashed ? "5 3" : 0,
      });
    }
    this.cursors.push(draw(area, "path", { d: `M0 0v${height}`, stroke: "#0f172a" }));
  }

  caption(figure, chart) {
    const caption = append(figure, "figcaption");
    append(caption, "strong", chart.title);
    for (const [name, label, colour] of chart.curves) {
      const entry = append(caption, "span");
      append(entry, "i").style.color = colour;
      entry.append(`${label} `);
      this.readouts.push([append(entry, "output"), name, chart.log ? 4 : 3]);
    }
  }

  curve(column, first, last, y) {
    const t = this.robot.columns.t;
    let d = "";
    for (let i = first; i <= last; i++) {
      if (column[i] === null) continue;
      const pen = i === first || column[i - 1] === null ? "M" : "L";
      d += `${pen}${this.x(t[i]).toFixed(1)} ${y(column[i]).toFixed(1)}`;
    }
    return d;
  }

  show(time) {
    this.time = time;
    const columns = this.robot.columns;
    const row = indexAt(columns.t, time);
    for (const line of this.cursors) line.setAttribute("transform", `translate(${this.x(time)})`);
    for (const [output, name, decimals] of this.readouts) {
      output.textContent = columns[name][row]?.toFixed(decimals) ?? "–";
    }
  }
}
