// What tells a reader where they are when there is no base map: a graticule, and the names of stations.
// `stations()` gives [position, name] pairs. Returns a function that draws them afresh.
function rainGuides(map, withGraticule, stations) {
  const STEPS = [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 60];
  const LINE_SPACING_PX = 90;
  const MOST_NAMES = 40;
  const pane = map.createPane("guides");
  Object.assign(pane.style, { zIndex: 300, pointerEvents: "none" });

  function add(className, text, style) {
    const node = L.DomUtil.create("div", className, pane);
    node.textContent = text;
    node.style.cssText = style;
    return node;
  }

  function multiples(from, to, step) {
    const first = Math.ceil(from / step);
    return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, k) => (first + k) * step);
  }

  const degrees = (value, signs) => `${+Math.abs(value).toFixed(3)}°${signs[+(value < 0)]}`;

  function drawGraticule(view, size) {
    const step = STEPS.find((one) => one * size.x >= LINE_SPACING_PX * (view.getEast() - view.getWest()));
    if (!step) return;
    for (const north of multiples(Math.max(view.getSouth(), -85), Math.min(view.getNorth(), 85), step)) {
      const { y } = map.latLngToContainerPoint([north, 0]);
      add("rain-parallel", degrees(north, "NS"), `top: ${y}px; width: ${size.x}px`);
    }
    for (const east of multiples(view.getWest(), view.getEast(), step)) {
      const { x } = map.latLngToContainerPoint([0, east]);
      add("rain-meridian", degrees(L.Util.wrapNum(east, [-180, 180], true), "EW"), `left: ${x}px; height: ${size.y}px`);
    }
  }

  // A name that would cover another is left to the tooltip.
  function drawNames(view, size) {
    const inView = stations().filter(([position]) => view.contains(position));
    const taken = [];
    for (const [position, name] of inView.length <= MOST_NAMES ? inView : []) {
      const { x, y } = map.latLngToContainerPoint(position);
      const node = add("rain-name", name, `top: ${y + 10}px`);
      const left = Math.max(2, Math.min(x - node.offsetWidth / 2, size.x - node.offsetWidth - 2));
      const box = L.bounds([left, y], [left + node.offsetWidth, y + node.offsetHeight]);
      node.style.left = `${left}px`;
      if (taken.some((other) => other.intersects(box))) node.remove();
      else taken.push(box);
    }
  }

  function draw() {
    pane.replaceChildren();
    if (!map.getSize().x) return;
    L.DomUtil.setPosition(pane, map.containerPointToLayerPoint([0, 0]));
    if (withGraticule) drawGraticule(map.getBounds(), map.getSize());
    drawNames(map.getBounds(), map.getSize());
  }

  map.on("zoomstart", () => pane.replaceChildren()).on("moveend resize", draw);
  return draw;
}
