// The run's data: for each robot, columns by name, with null for what is unknown.

const data = JSON.parse(document.getElementById("data").textContent);

for (const robot of data.robots) {
  const columns = robot.columns;
  columns.t ??= [0];
  for (const [name, column] of Object.entries(columns)) {
    if (column.words) columns[name] = column.codes.map((code) => column.words[code]);
  }
  if (columns.x && columns.x_ref) {
    const { x, y, x_ref, y_ref } = columns;
    columns.error = x.map((_, i) =>
      x[i] === null || x_ref[i] === null ? null : Math.hypot(x[i] - x_ref[i], y[i] - y_ref[i]));
  }
}

/** The index of the last of the ascending `values` that is not above `value`, or 0. */
function indexAt(values, value) {
  let [low, high] = [0, values.length - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (values[middle] <= value) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** `column`, interpolated to where the ascending `along` equals `value`. Null if unknown. */
function interpolate(along, column, value) {
  const i = indexAt(along, value);
  const [from, to] = [column?.[i] ?? null, column?.[i + 1] ?? null];
  if (from === null || to === null || value <= along[i]) return from;
  return from + ((to - from) * (value - along[i])) / (along[i + 1] - along[i]);
}

/** The rows of `width` whole numbers that packing.py wrote. Bit operators would overflow. */
function unpack(text, width) {
  const numbers = [];
  let [signless, weight] = [0, 1];
  for (let i = 0; i < text.length; i++) {
    const bits = text.charCodeAt(i) - 63;
    signless += (bits % 32) * weight;
    weight *= 32;
    if (bits >= 32) continue;
    const step = signless % 2 ? -(signless + 1) / 2 : signless / 2;
    numbers.push(step + (numbers[numbers.length - width] ?? 0));
    [signless, weight] = [0, 1];
  }
  return Array.from({ length: numbers.length / width }, (_, i) =>
    numbers.slice(i * width, (i + 1) * width));
}

/** Each stretch over which `column` keeps one value, as [value, from, to]. */
function spells(t, column) {
  const found = [];
  column.forEach((value, i) => {
    if (i === 0 || value !== column[i - 1]) found.push([value, t[i], t[i]]);
    found.at(-1)[2] = t[i + 1] ?? t[i];
  });
  return found;
}

function setAttributes(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

/** Add an SVG element. */
function draw(parent, name, attributes = {}, text = "") {
  const element = document.createElementNS(document.querySelector("svg").namespaceURI, name);
  element.textContent = text;
  return parent.appendChild(setAttributes(element, attributes));
}

/** Add an HTML element. */
function append(parent, name, text = "") {
  const element = document.createElement(name);
  element.textContent = text;
  return parent.appendChild(element);
}
