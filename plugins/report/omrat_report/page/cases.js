// Choosing the case that a map, and the text round it, is about.

/** Replaces what is in `slot` with that part of a case's text, and draws the charts in it. */
function fillSlot(slot, index, part) {
  slot.querySelectorAll(".js-plotly-plot").forEach((plot) => Plotly.purge(plot));
  slot.replaceChildren(byId(`case-${index}`).content.querySelector(`.${part}`).cloneNode(true));
  drawCharts(slot);
}

function showCase() {
  const index = byId("map-case").value;
  showSpots("map", index);
  fillSlot(byId("map-worst"), index, "worst");
}

function showVariant(section) {
  const { id } = section.dataset, index = byId(`${id}-variant`).value;
  for (const slot of section.querySelectorAll("[data-slot]")) fillSlot(slot, index, slot.dataset.slot);
  showSpots(`${id}-own`, index);
  showChange(id, index);
}

drawCharts(document);
offerIfSeveral("map-case", numbered(DATA.cases), showCase);
showCase();
for (const section of document.querySelectorAll(".variant")) {
  offer(`${section.dataset.id}-variant`, numbered(DATA.cases).slice(1), () => showVariant(section)).value = section.dataset.case;
  showVariant(section);
}
