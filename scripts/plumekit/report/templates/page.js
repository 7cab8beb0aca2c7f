for (const slider of document.querySelectorAll(".rounds input")) {
  const figure = slider.closest("figure");
  const maps = figure.querySelectorAll("img");
  slider.addEventListener("input", () => {
    maps.forEach((map, index) => (map.hidden = index !== slider.valueAsNumber));
    figure.querySelector("output").textContent = maps[slider.valueAsNumber].dataset.label;
  });
}
// Paper cannot unfold. A study's long tables stay shut, since they run to many pages.
addEventListener("beforeprint", () => {
  document.querySelectorAll("section:not(.study) details").forEach((part) => (part.open = true));
});
