// What moves in the picture: robots, references, closest points and movers. Also zoom and pan.

class Plan {
  constructor(picture) {
    this.viewport = picture.querySelector("svg");
    const layer = picture.querySelector(".robots");
    this.robots = data.robots.map((robot) => this.addRobot(layer, robot));
    this.movers = [...picture.querySelectorAll(".mover")].map((disc, i) => {
      const { x, y } = data.movers[i];
      let length = 0;
      const along = x.map((_, k) => (length += k && Math.hypot(x[k] - x[k - 1], y[k] - y[k - 1])));
      return { ...data.movers[i], disc, along, length };
    });
    this.allowZoom(picture);
  }

  pixel(x, y) {
    return [(x - data.view.x) * data.view.scale, (data.view.y - y) * data.view.scale];
  }

  addRobot(layer, robot) {
    const thin = { "vector-effect": "non-scaling-stroke", stroke: "#0f172a" };
    const radius = Math.max((robot.radius ?? 0) * data.view.scale, 6);
    const sight = draw(layer, "path", { ...thin, stroke: "#dc2626", class: "closest" });
    const target = draw(layer, "circle", { ...thin, r: 3.5, fill: "white" });
    const body = draw(layer, "g", { class: "robot" });
    const safe = draw(body, "circle", { ...thin, "stroke-dasharray": "2 4", opacity: 0.5 });
    const disc = draw(body, "circle", { ...thin, r: radius, "fill-opacity": 0.45 });
    draw(body, "path", { ...thin, d: `M0 0H${radius}`, "stroke-width": 2 });
    return { columns: robot.columns, sight, target, body, safe, disc };
  }

  show(time) {
    this.robots.forEach((robot) => this.placeRobot(robot, time));
    for (const { disc, x, y, speed, wait, once, along, length } of this.movers) {
      const gone = Math.min(speed * Math.max(time - wait, 0), once ? length : Infinity);
      const at = length && length - Math.abs((gone % (2 * length)) - length);
      const [cx, cy] = this.pixel(interpolate(along, x, at), interpolate(along, y, at));
      setAttributes(disc, { cx, cy });
    }
  }

  placeRobot({ columns, sight, target, body, safe, disc }, time) {
    const row = indexAt(columns.t, time);
    const place = (suffix, value = (column) => interpolate(columns.t, column, time)) => {
      const [x, y] = [value(columns[`x${suffix}`]), value(columns[`y${suffix}`])];
      return x === null || y === null ? null : this.pixel(x, y);
    };
    const [here, reference] = [place(""), place("_ref")];
    const closest = place("_closest", (column) => column?.[row] ?? null);
    body.style.display = here ? "" : "none";
    target.style.display = reference ? "" : "none";
    sight.setAttribute("d", here && closest ? `M${here}L${closest}` : "");
    if (reference) setAttributes(target, { cx: reference[0], cy: reference[1] });
    if (!here) return;
    const degrees = (-180 / Math.PI) * columns.theta[row];
    const mode = columns.mode?.[row];
    body.setAttribute("transform", `translate(${here}) rotate(${degrees})`);
    safe.setAttribute("r", (columns.safe_distance?.[row] ?? 0) * data.view.scale);
    disc.setAttribute("fill", data.colours[Object.hasOwn(data.colours, mode) ? mode : "tracking"]);
  }

  allowZoom(picture) {
    const whole = this.viewport.getAttribute("viewBox");
    const box = this.viewport.viewBox.baseVal;
    const unit = () => box.width / picture.getBoundingClientRect().width;
    picture.ondblclick = () => this.viewport.setAttribute("viewBox", whole);
    picture.onpointermove = (event) => {
      if (!event.buttons) return;
      box.x -= event.movementX * unit();
      box.y -= event.movementY * unit();
    };
    picture.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      const { left, top } = picture.getBoundingClientRect();
      const factor = Math.exp(Math.min(Math.max(event.deltaY / 100, -0.3), 0.3));
      box.x += (event.clientX - left) * unit() * (1 - factor);
      box.y += (event.clientY - top) * unit() * (1 - factor);
      box.width *= factor;
      box.height *= factor;
    }, { passive: false });
  }
}
