// One clock for the slider, the picture and the charts.

const byId = (id) => document.getElementById(id);
const start = Math.min(...data.robots.map(({ columns }) => columns.t[0]));
const end = Math.max(start + 0.001, ...data.robots.map(({ columns }) => columns.t.at(-1)));
const plan = new Plan(document.querySelector("#picture > svg"));
const knowledge = new Knowledge(document.querySelector("#picture .robots"), plan);
const charts = new Charts(byId("charts"), [start, end], seek);
let robot = data.robots[0];
let time = start;
let frame = null; // the animation frame that is due, while playing

function seek(t) {
  time = Math.min(Math.max(t, start), end);
  const shown = time + 0.0005; // times in the data are rounded to milliseconds
  byId("time").value = time;
  byId("clock").textContent = `${time.toFixed(2)} s`;
  byId("state").textContent = describe(robot.columns, indexAt(robot.columns.t, shown));
  plan.show(shown);
  byId("shown").textContent = knowledge.show(shown);
  charts.show(shown);
}

function describe(columns, row) {
  const words = (prefix) =>
    [columns[`${prefix}mode`]?.[row], columns[`${prefix}reason`]?.[row]].filter(Boolean).join(": ");
  const [x, y] = [columns.x?.[row] ?? null, columns.y?.[row] ?? null];
  const place = x === null ? "" : `x ${x.toFixed(2)} m, y ${y.toFixed(2)} m`;
  const recorded = words("recorded_") && `recorded ${words("recorded_")}`;
  return [words(""), recorded, place].filter(Boolean).join("  ·  ");
}

function choose(index) {
  robot = data.robots[index];
  for (const part of document.querySelectorAll("[data-robot]")) {
    part.hidden = Number(part.dataset.robot) !== index;
  }
  byId("worst").hidden = robot.worst === null;
  byId("thinned").textContent = robot.span
    ? `The curves keep the extremes of every ${robot.span} s; trace.csv has every row.` : "";
  knowledge.choose(robot.playback, byId("layers"));
  charts.render(robot);
  seek(time);
}

function play() {
  let before = performance.now();
  const advance = () => {
    const now = performance.now();
    seek(time + ((now - before) / 1000) * byId("speed").value);
    before = now;
    if (time < end) frame = requestAnimationFrame(advance);
    else pause();
  };
  if (time >= end) seek(start);
  byId("play").textContent = "Pause";
  frame = requestAnimationFrame(advance);
}

function pause() {
  cancelAnimationFrame(frame);
  frame = null;
  byId("play").textContent = "Play";
}

setAttributes(byId("time"), { min: start, max: end });
byId("time").oninput = (event) => seek(Number(event.target.value));
byId("play").onclick = () => (frame === null ? play() : pause());
byId("worst").onclick = () => seek(robot.worst);
byId("robot").onchange = (event) => choose(event.target.selectedIndex);
byId("chooser").hidden = data.robots.length < 2;
for (const button of document.querySelectorAll("button[data-t]")) {
  button.onclick = () => seek(Number(button.dataset.t));
}
window.onresize = () => choose(byId("robot").selectedIndex);
choose(byId("robot").selectedIndex);
