// Keeps the names of trucks that stand together apart, and inside the part of the map that can be seen.

const LABEL_GAP_PX = 3;
const MOST_NAMED = 20; // trucks on the map at once; the names of more would hide it, so those stay close or are left out
const CLOSE_OFFSETS = 9;
const [NAME_Z, LEADER_Z] = [5000, 2500]; // nothing is drawn over a name
// From a truck to the middle of its name, the nearest first. Names are wide, so they stack more than they spread.
const LABEL_OFFSETS = Array.from({ length: 25 * 25 }, (_, at) => L.point(22 * ((at % 25) - 12), 11 * (Math.floor(at / 25) - 12)))
  .sort((one, other) => Math.hypot(one.x, one.y) - Math.hypot(other.x, other.y));

function spreadTrucks(map, trucks) {
  const [right, top] = playerMargins();
  const room = L.bounds([0, top], map.getSize().subtract([right, 0]));
  const controls = [...map.getContainer().querySelectorAll(".leaflet-control-zoom, .show-all")];
  const taken = controls.map((it) => it.getBoundingClientRect()).map((box) => L.bounds([box.left, box.top], [box.right, box.bottom]));
  const onMap = trucks.filter(({ markers, badge }) => markers.length && !badge.hidden);
  const offsets = onMap.length > MOST_NAMED ? LABEL_OFFSETS.slice(0, CLOSE_OFFSETS) : LABEL_OFFSETS;
  // All are measured before any is moved, or the browser would lay the page out again for each.
  onMap.forEach(({ badge }) => badge.classList.remove("small"));
  const halves = onMap.map(({ badge }) => L.point(badge.offsetWidth + LABEL_GAP_PX, badge.offsetHeight + LABEL_GAP_PX).divideBy(2));
  onMap.forEach((truck, number) => {
    const at = map.latLngToContainerPoint(truck.markers[0].getLatLng());
    const boxAt = (offset) => L.bounds(at.add(offset).subtract(halves[number]), at.add(offset).add(halves[number]));
    const isFree = (offset) => {
      const box = boxAt(offset);
      return room.contains(box) && !taken.some((other) => other.overlaps(box));
    };
    // A name stays where it was while it can, or it would jump about as the day plays.
    const usual = [LABEL_OFFSETS[0], truck.offset ?? LABEL_OFFSETS[0]];
    truck.offset = room.contains(at) ? (usual.find(isFree) ?? offsets.find(isFree)) : undefined;
    if (truck.offset) taken.push(boxAt(truck.offset));
    placeLabel(truck);
  });
}

// A truck whose name finds no room is a small square, with its name in a tooltip.
function placeLabel({ markers, badge, leader, offset }) {
  const { x, y } = offset ?? LABEL_OFFSETS[0];
  badge.classList.toggle("small", !offset);
  markers[0].setZIndexOffset(offset ? NAME_Z : LEADER_Z);
  Object.assign(badge.style, { left: `${x}px`, top: `${y}px` });
  Object.assign(leader.style, { width: `${Math.hypot(x, y)}px`, rotate: `${Math.atan2(y, x)}rad` });
}
