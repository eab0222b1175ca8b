// Plays a `Playback` (see playback.py) on the map. Python is not asked again while it runs.

const PLAYBACK_S = 40; // that a whole day takes at normal speed
const SPEEDS = [1, 2, 4, 0.5];
const MOST_PLUGS_DRAWN = 12; // of one charger; more are only counted
const PANEL_PX = 270;
const player = { playback: null, minute: null, speed: 0, frame: null, parts: null, trucks: [], stations: [] };

// A redrawn page keeps its place in the day, unless it has another plan.
function showPlayback(map, playback) {
  if (!playback && !player.parts) return;
  player.parts ??= playerControls(map);
  const same = playback && playback.from_min === player.playback?.from_min && playback.to_min === player.playback?.to_min;
  const minute = same ? player.minute : null;
  player.playback = playback;
  map.getContainer().classList.toggle("playable", Boolean(playback));
  if (playback) Object.assign(player.parts.slider, { min: Math.floor(playback.from_min), max: Math.ceil(playback.to_min) });
  // Room for the longest time, or the slider would change its length under the pointer.
  const longest = Math.max(0, ...(playback?.clock ?? []).map((it) => it.remark.length));
  player.parts.clock.style.minWidth = `${longest ? 7 + 0.85 * longest : 5}ch`;
  player.trucks = [];
  if (minute === null) closePlayer(map);
  else seek(map, minute);
}

function playerControls(map) {
  const parts = {
    bar: textElement("div", "", "player"),
    play: textElement("button", "", "play"),
    slider: Object.assign(document.createElement("input"), { type: "range", step: 1, ariaLabel: "Time of day" }),
    clock: textElement("output", "", "clock"),
    speed: Object.assign(textElement("button", "1×", "speed"), { title: "Speed" }),
    close: Object.assign(textElement("button", "Close", "close"), { title: "Back to the routes" }),
    panel: textElement("div", "", "gauges"),
    layer: L.layerGroup().addTo(map),
  };
  parts.play.onclick = () => (player.frame === null ? play(map) : pause());
  parts.slider.oninput = () => seek(map, Number(parts.slider.value));
  parts.speed.onclick = () => {
    player.speed = (player.speed + 1) % SPEEDS.length;
    parts.speed.textContent = `${SPEEDS[player.speed]}×`;
  };
  parts.close.onclick = () => closePlayer(map);
  map.on("moveend resize", () => spreadTrucks(map, player.trucks));
  parts.bar.append(parts.play, parts.slider, parts.clock, parts.speed, parts.close);
  for (const element of [parts.bar, parts.panel]) {
    L.DomEvent.disableClickPropagation(element).disableScrollPropagation(element);
    map.getContainer().append(element);
  }
  return parts;
}

function play(map) {
  const { slider } = player.parts;
  if (player.minute === null || player.minute >= Number(slider.max)) seek(map, Number(slider.min));
  let before = performance.now();
  const step = () => {
    const now = performance.now();
    // A hidden tab gets no frames, and should not come back to the end of the day.
    const share = (Math.min(now - before, 250) / 1000 / PLAYBACK_S) * SPEEDS[player.speed];
    before = now;
    seek(map, Math.min(player.minute + share * (slider.max - slider.min), Number(slider.max)));
    if (player.minute >= Number(slider.max)) pause();
    else player.frame = requestAnimationFrame(step);
  };
  player.frame = requestAnimationFrame(step);
  player.parts.play.textContent = "Pause";
}

function pause() {
  cancelAnimationFrame(player.frame);
  player.frame = null;
  player.parts.play.textContent = "Play the day";
}

function closePlayer(map) {
  const { layer, slider, clock } = player.parts;
  pause();
  Object.assign(player, { minute: null, trucks: [] });
  layer.clearLayers();
  slider.value = slider.min;
  clock.textContent = clockOf(Number(slider.min));
  makeRoomForGauges(map, false);
}

function makeRoomForGauges(map, open) {
  if (map.getContainer().classList.contains("playing") === open) return;
  map.getContainer().classList.toggle("playing", open);
  if (!shown.userMoved) showAll(map);
}

// What the player covers of the map: [right, top].
function playerMargins() {
  return [player.minute === null ? 0 : PANEL_PX, player.playback ? 44 : 0];
}

function seek(map, minute) {
  player.minute = minute;
  if (!player.trucks.length) buildStage(map);
  player.parts.slider.value = minute;
  setText(player.parts.clock, clockOf(minute));
  player.parts.slider.ariaValueText = clockOf(minute);
  player.trucks.forEach((truck) => moveTruck(truck, minute));
  player.stations.forEach((station) => fillPlugs(station, Math.round(minute))); // as the clock reads
  spreadTrucks(map, player.trucks);
}

function buildStage(map) {
  const { playback, parts } = player;
  const tracks = playback.tracks.filter((track) => !track.faded);
  parts.layer.clearLayers();
  player.trucks = tracks.map(newTruck);
  player.stations = playback.stations.map(newStation);
  const list = (title, items) => {
    const rows = textElement("div", "", "rows");
    rows.append(...items.map(({ row }) => row));
    return items.length ? [textElement("h3", title), rows] : [];
  };
  parts.panel.replaceChildren(...list(tracks.every(isElectric) ? "Batteries" : "Trucks", player.trucks), ...list("Plugs in use", player.stations));
  makeRoomForGauges(map, true);
}

function isElectric(track) {
  return track.levels.length > 0;
}

function newTruck(track) {
  const [badge, row] = [textElement("div", "", "lorry"), textElement("div", "", "gauge")];
  const [doing, level, number] = [textElement("small", ""), textElement("b", ""), textElement("b", "")];
  const battery = textElement("i", "", "battery");
  row.append(textElement("span", track.label), doing, battery, level);
  badge.append(textElement("span", track.label), number);
  const leader = textElement("i", "", "leader");
  for (const element of [badge, leader, row]) element.style.setProperty("--truck", track.colour);
  row.style.setProperty("--reserve", track.reserve);
  for (const element of [badge, row]) element.classList.toggle("diesel", !isElectric(track));
  const place = (html, zIndexOffset) => {
    const icon = L.divIcon({ className: "site", html, iconSize: [0, 0] });
    return L.marker(track.home, { icon, zIndexOffset, keyboard: false }).addTo(player.parts.layer);
  };
  const markers = track.home ? [place(badge, NAME_Z), place(leader, LEADER_Z)] : [];
  markers[0]?.bindTooltip(() => textElement("strong", track.label));
  return { track, markers, badge, leader, row, doing, level, number, lengths: track.drives.map(({ points }) => lengthsAlong(points)) };
}

function moveTruck(truck, minute) {
  const { track, markers, badge, leader, row } = truck;
  const soc = isElectric(track) ? levelAt(track.levels, minute) : 0;
  const doing = track.doings.findLast(([from]) => from <= minute)?.[1] ?? "in the yard";
  const percent = isElectric(track) ? `${Math.round(100 * soc)}%` : "diesel";
  if (percent !== truck.level.textContent) {
    truck.level.textContent = truck.number.textContent = percent;
    for (const element of [badge, row]) element.style.setProperty("--soc", soc);
  }
  if (doing !== truck.doing.textContent) truck.doing.textContent = badge.dataset.doing = row.dataset.doing = doing;
  badge.hidden = leader.hidden = doing === "back" || doing === "in the yard";
  const place = markers.length && placeAt(truck, minute);
  if (place && !markers[0].getLatLng().equals(place)) markers.forEach((marker) => marker.setLatLng(place));
}

function levelAt(levels, minute) {
  const next = levels.findIndex(([at]) => at > minute);
  if (next <= 0) return levels.at(next)[1];
  const [[from, before], [to, after]] = [levels[next - 1], levels[next]];
  return before + ((after - before) * (minute - from)) / (to - from);
}

function lengthsAlong(points) {
  const lengths = [0];
  for (let at = 1; at < points.length; at++) lengths.push(lengths[at - 1] + window.map.distance(points[at - 1], points[at]));
  return lengths;
}

function placeAt({ track, lengths }, minute) {
  const number = track.drives.findLastIndex(({ from_min }) => from_min <= minute);
  if (number < 0) return track.home;
  const { from_min, to_min, points } = track.drives[number];
  const along = lengths[number];
  const gone = (along.at(-1) * (minute - from_min)) / (to_min - from_min);
  const next = along.findIndex((length) => length > gone);
  if (next < 0) return points.at(-1);
  const share = (gone - along[next - 1]) / (along[next] - along[next - 1]);
  return points[next - 1].map((start, axis) => start + share * (points[next][axis] - start));
}

function newStation(station) {
  const [row, sockets, count] = [textElement("div", "", "station"), textElement("span", "", "sockets"), textElement("b", "")];
  const drawn = station.plugs !== null && station.plugs <= MOST_PLUGS_DRAWN ? station.plugs : 0;
  sockets.append(...Array.from({ length: drawn }, () => textElement("i", "")));
  row.append(textElement("span", station.label), sockets, count);
  return { station, row, sockets, count, held: null };
}

function fillPlugs(view, minute) {
  const { station, row, sockets, count } = view;
  const held = station.holds.filter(([from, to]) => from <= minute && minute < to);
  if (String(held) === view.held) return;
  view.held = String(held);
  count.textContent = station.plugs === null ? `${held.length}` : `${held.length} of ${station.plugs}`;
  row.classList.toggle("free", !held.length);
  [...sockets.children].forEach((socket, place) => {
    const track = player.playback.tracks[held.find(([, , , plug]) => plug === place + 1)?.[2]];
    socket.style.background = track?.colour ?? "";
    socket.title = track?.label ?? "free";
  });
}

// As `Clock` in planner/model/clock.py, which has worked out the stretches.
function clockOf(minute) {
  const whole = Math.round(minute);
  const stretch = player.playback?.clock.findLast((it) => it.from_min <= whole);
  if (!stretch) return "";
  const reading = stretch.reading + whole - stretch.from_min;
  const rest = reading - 1440 * Math.floor(reading / 1440);
  const time = [Math.floor(rest / 60), rest % 60].map((part) => String(part).padStart(2, "0")).join(":");
  return stretch.remark ? `${time} (${stretch.remark})` : time;
}

function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}
