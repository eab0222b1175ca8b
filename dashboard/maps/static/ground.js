// What lies under the sites: land and towns from our own files, then tiles if they can be had.

function drawGlobe(map, { assets, tiles, credit }) {
  map.getContainer().classList.add("globe");
  map.setMinZoom(2).setMaxZoom(18);
  map.attributionControl.setPrefix(false).addAttribution("Natural Earth, GeoNames");
  // Both panes are below the tiles' (200), so they show only where no tile has loaded.
  map.createPane("land").style.zIndex = 150;
  map.createPane("towns").style.zIndex = 160;
  if (tiles) L.tileLayer(tiles, { attribution: credit, maxZoom: 18 }).addTo(map);

  fetch(`${assets}/countries.geojson`).then((reply) => reply.json()).then((countries) => {
    const style = { color: "#b4bcc4", weight: 1, fillColor: "#f8f8f5", fillOpacity: 1 };
    const renderer = L.canvas({ pane: "land", padding: 0.5 });
    L.geoJSON(countries, { style, renderer, interactive: false }).addTo(map);
  });
  fetch(`${assets}/towns.csv`).then((reply) => reply.text()).then((text) => nameTowns(map, readTowns(text)));
}

// Largest first. Of name,country,lat,lon,population only the name can hold a comma.
function readTowns(text) {
  const towns = text.trim().split(/\r?\n/).slice(1).map((line) => {
    const cells = line.split(",");
    const [lat, lon, population] = cells.slice(-3).map(Number);
    return { name: cells.slice(0, -4).join(",").replace(/^"|"$/g, ""), at: L.latLng(lat, lon), population };
  });
  return towns.sort((a, b) => b.population - a.population);
}

function nameTowns(map, towns) {
  const names = L.layerGroup().addTo(map);
  const redraw = () => {
    names.clearLayers();
    const view = map.getBounds();
    const taken = [];
    for (const town of towns) {
      if (!view.contains(town.at)) continue;
      const spot = map.latLngToContainerPoint(town.at);
      if (taken.some((other) => Math.abs(other.x - spot.x) < 105 && Math.abs(other.y - spot.y) < 42)) continue;
      const icon = L.divIcon({ className: "town", html: textElement("span", town.name), iconSize: [0, 0] });
      L.marker(town.at, { icon, pane: "towns", interactive: false, keyboard: false }).addTo(names);
      if (taken.push(spot) >= 45) break;
    }
  };
  map.on("moveend", redraw);
  redraw();
}

// A benchmark's plane: one unit is a kilometre, and there is no land.
function drawPlane(map) {
  map.getContainer().classList.add("plane");
  map.setMinZoom(-20).setMaxZoom(12);
  map.attributionControl.setPrefix(false).addAttribution("A flat plane in kilometres, not a real place");
}

// The only way that text gets onto the map, so none of it is ever read as markup.
function textElement(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}
