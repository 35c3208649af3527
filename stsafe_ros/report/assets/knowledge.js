// What the chosen robot knew at a moment: its memory, its scan, the movers and the way it chose.

const LAYERS = {
  memory: { label: "remembered", colour: "#0891b2", opacity: 0.45 },
  scan: { label: "scan", colour: "#e11d48", width: 3 },
  way: { label: "chosen way", colour: "#16a34a", width: 3 },
  movers: { label: "tracked movers", colour: "#c026d3", width: 2 },
};
const STALE_FRAME = 1; // s after which a scan no longer stands for the present

class Knowledge {
  /** Draws just beneath `robots`, the picture's layer that holds them. */
  constructor(robots, plan) {
    this.plan = plan;
    this.paths = {};
    for (const [name, { colour, width, opacity = 1 }] of Object.entries(LAYERS)) {
      const path = draw(robots.parentNode, "path", { class: `known-${name}`, stroke: colour, opacity });
      if (width) setAttributes(path, { "stroke-width": width, "vector-effect": "non-scaling-stroke" });
      this.paths[name] = robots.parentNode.insertBefore(path, robots);
    }
  }

  /** Show this robot's `playback`, which may be null, with a switch for each layer in `switches`. */
  choose(playback, switches) {
    Object.assign(this, { playback, frame: null, tick: null });
    this.cells = playback?.memory ? unpack(playback.memory.cells, 4) : [];
    switches.replaceChildren();
    for (const [name, { label, colour }] of Object.entries(LAYERS)) {
      const path = setAttributes(this.paths[name], { d: "" });
      if (!playback?.[name]) continue;
      const entry = append(switches, "label");
      const box = setAttributes(append(entry, "input"), { type: "checkbox", id: `show-${name}` });
      box.style.accentColor = colour;
      box.checked = path.style.display !== "none";
      box.onchange = () => (path.style.display = box.checked ? "" : "none");
      entry.append(label);
    }
  }

  /** Returns a sentence on what is shown. */
  show(time) {
    if (!this.playback) return "";
    const { t, span, memory } = this.playback;
    const thinned = span > 0.25;
    let frame = indexAt(t, time);
    if (thinned && t[frame + 1] - time < time - t[frame]) frame += 1;
    if (memory) this.showMemory(memory, frame, time);
    const fresh = Math.abs(time - t[frame]) <= Math.max(STALE_FRAME, 2 * span);
    this.showFrame(fresh && (thinned || t[frame] <= time) ? frame : -1);
    if (this.frame < 0) return "There is no scan at this moment.";
    const kept = thinned ? `, the nearest of every ${span} s` : "";
    const brief = memory?.shortest ? ` Memories of under ${memory.shortest} s are left out.` : "";
    return `The scan is that of ${t[frame].toFixed(2)} s${kept}.${brief}`;
  }

  showFrame(frame) {
    if (frame === this.frame) return;
    this.frame = frame;
    const { step } = this.playback;
    const rows = (name, width) => unpack(this.playback[name]?.[frame] ?? "", width);
    const at = ([x, y]) => this.plan.pixel(x * step, y * step).map((value) => value.toFixed(1));
    const way = rows("way", 2);
    const mover = ([x, y, vx, vy, radius]) => {
      const r = Math.max(radius * step * data.view.scale, 3);
      const ring = `m${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
      return `M${at([x, y])}${ring}M${at([x, y])}L${at([x + vx, y + vy])}`; // a second ahead
    };
    this.paths.scan.setAttribute("d", rows("scan", 2).map((p) => `M${at(p)}h0`).join(""));
    this.paths.way.setAttribute("d", way.length ? `M${way.map(at).join("L")}` : "");
    this.paths.movers.setAttribute("d", rows("movers", 5).map(mover).join(""));
  }

  /** The cells are drawn in their own frame, whose place changes as the odometry drifts. */
  showMemory(memory, frame, time) {
    const [x, y, theta] = memory.poses[frame];
    const size = memory.cell * data.view.scale;
    const [column, row] = this.cells[0]; // drawn from here, to keep the numbers small
    const [dx, dy] = [column * memory.cell, row * memory.cell];
    const [cos, sin] = [Math.cos(theta), Math.sin(theta)];
    const origin = this.plan.pixel(x + cos * dx - sin * dy, y + sin * dx + cos * dy);
    setAttributes(this.paths.memory, {
      transform: `translate(${origin}) rotate(${(-180 / Math.PI) * theta}) scale(${size} ${-size})`,
      "stroke-width": Math.max(1.3, 4 / size),
    });
    const tick = Math.floor(time / memory.tick);
    if (tick === this.tick) return;
    this.tick = tick;
    const held = ([, , since, ticks]) => since <= tick && (!ticks || tick < since + ticks);
    const dots = this.cells.filter(held).map(([i, j]) => `M${i - column} ${j - row}h0`);
    this.paths.memory.setAttribute("d", dots.join(""));
  }
}
