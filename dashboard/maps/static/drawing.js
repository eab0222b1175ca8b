// Draws a `Drawing` (see canvas.py) and reports clicks and drags back to Python.

const CROWDED = 150; // markers in view; beyond this they shrink to dots
const STACKING = { idle: -500, faded: -400, trip: -200, charger: -100, depot: 500, unserved: 1000, weak: 1500, effect: 1500, selected: 2000 };
const shown = { drawing: null, view: null, userMoved: false, legend: null, events: [] };

// Leaflet's switch for placing things with a flat transform. Otherwise each marker is a layer of its own, and
// with hundreds the browser takes 10 ms to sort them out whenever anything on the page changes.
L.Browser.ie3d = true;

function drawSites(layer, drawing) {
  const map = window.map;
  const first = shown.drawing === null;
  shown.drawing = drawing;
  if (first) prepare(map);

  map.getContainer().classList.toggle("aiming", drawing.aiming);
  [...drawing.lines].sort((a, b) => b.faded - a.faded).forEach((line) => drawLine(layer, line));
  addMarkers(layer, drawing.markers, (marker) => newMarker(marker, drawing));
  drawLegend(drawing.legend);
  showPlayback(map, drawing.playback);

  const lost = !drawing.markers.some((marker) => map.getBounds().contains(marker.at));
  if (drawing.view !== shown.view || lost) showAll(map);
  shown.view = drawing.view;
  shrinkIfCrowded(map);
}

function shrinkIfCrowded(map) {
  const view = map.getBounds();
  const inView = shown.drawing.markers.filter(({ at, classes }) => !classes.includes("faded") && view.contains(at));
  map.getContainer().classList.toggle("crowded", inView.length > CROWDED);
}

function prepare(map) {
  parent.countClicksOnce?.(window);
  map.on("click", (event) => {
    map.scrollWheelZoom.enable();
    report("click", event.latlng);
  });
  map.on("moveend", () => shrinkIfCrowded(map));
  map.on("mouseout", () => map.scrollWheelZoom.disable());
  const touched = ({ target }) => (shown.userMoved ||= !target.closest(".player, .gauges"));
  map.getContainer().addEventListener("pointerdown", touched, true);
  // The frame gets its size, and its styles, after the first drawing.
  new ResizeObserver(() => {
    map.invalidateSize({ animate: false });
    if (!shown.userMoved) showAll(map);
  }).observe(map.getContainer());

  const button = textElement("button", "Show all", "show-all");
  button.onclick = () => showAll(map);
  shown.legend = textElement("div", "", "legend");
  addControl(map, "topright", button);
  addControl(map, "bottomleft", shown.legend);
}

function addControl(map, position, element) {
  L.DomEvent.disableClickPropagation(element);
  Object.assign(L.control({ position }), { onAdd: () => element }).addTo(map);
}

function showAll(map) {
  const { markers, plane } = shown.drawing;
  const sites = markers.filter((marker) => !marker.classes.includes("idle"));
  if (!sites.length || !map.getSize().x) return;
  const closest = sites.length === 1 ? (plane ? 2 : 8) : plane ? 8 : 14;
  const [right, top] = playerMargins();
  const margins = { paddingTopLeft: [40, 36 + top], paddingBottomRight: [40 + right, 48] };
  map.fitBounds(sites.map((marker) => marker.at), { ...margins, maxZoom: closest, animate: false });
}

function drawLine(layer, { points, colour, dashed, faded, kind, weight }) {
  const draw = (look) => L.polyline(points, { interactive: false, lineJoin: "round", ...look }).addTo(layer); // or it would swallow clicks
  const hollow = kind === "later" && !faded;
  const width = faded ? 2 : weight + 2 * hollow;
  if (!faded && kind !== "pair") draw({ color: "#fff", weight: width + 2.5, opacity: 0.8 });
  const dashArray = kind === "detour" ? "1 6" : dashed ? "7 7" : null;
  draw({ color: colour, weight: width, opacity: faded ? 0.2 : 1, dashArray, className: kind === "later" ? "route later" : kind });
  if (hollow) draw({ color: "#fff", weight: 2 });
}

function newMarker({ id, at, classes, tip, label, colour, ink }, { editable }) {
  const pin = textElement("div", label, `pin ${classes}`);
  pin.dataset.site = id;
  if (colour) Object.assign(pin.style, { backgroundColor: colour, color: ink });
  const names = classes.split(" ");
  // Where weak stops overlap, the weakest is on top. Leaflet would put the southernmost there.
  const rank = names.includes("weak") ? parseInt(label) : 0;
  const marker = L.marker(at, {
    icon: L.divIcon({ className: "site", html: pin, iconSize: [0, 0] }),
    draggable: editable && names.includes("selected"),
    zIndexOffset: names.reduce((sum, name) => sum + (STACKING[name] ?? 0), -30 * rank),
    riseOnHover: true,
    riseOffset: 3000,
    keyboard: false,
  });
  const lines = () => {
    const box = document.createElement("div");
    box.append(...tip.map((text, row) => textElement(row ? "div" : "strong", text)));
    return box;
  };
  marker.bindTooltip(lines, { direction: "auto", offset: [14, 0], opacity: 1 });
  marker.on("click", () => report("select", marker.getLatLng(), id));
  marker.on("dragend", () => report("drag", marker.getLatLng(), id));
  return marker;
}

function drawLegend(meanings) {
  const entries = Object.entries(meanings).map(([classes, meaning]) => {
    const entry = textElement("span", meaning);
    entry.prepend(textElement("i", classes === "unserved" ? "!" : "", `key ${classes}`));
    return entry;
  });
  shown.legend.replaceChildren(...entries);
}

// Of values that follow each other quickly, Streamlit passes on only the last. So each has all that are unanswered.
function report(action, { lat, lng }, id = null) {
  const { editable, events: answered } = shown.drawing;
  if (!editable) return;
  const time = Math.max(Date.now(), answered + 1, ...shown.events.map((event) => event.time + 1));
  shown.events = [...shown.events.filter((event) => event.time > answered), { action, lat, lng, id, time }];
  window.Streamlit.setComponentValue({ events: shown.events });
}
