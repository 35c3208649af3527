// A variant's switch hides its lines, and pointing at the switch dims all the others.

const lines = [...document.querySelectorAll("[data-variant]")];

for (const box of document.querySelectorAll("[data-shows]")) {
  const isOwn = (line) => line.dataset.variant === box.dataset.shows;
  const dimOthers = (opacity) =>
    lines.filter((line) => !isOwn(line)).forEach((line) => (line.style.opacity = opacity));
  box.onchange = () =>
    lines.filter(isOwn).forEach((line) => (line.style.display = box.checked ? "" : "none"));
  box.parentNode.onpointerenter = () => dimOthers(0.15);
  box.parentNode.onpointerleave = () => dimOthers(1);
}
