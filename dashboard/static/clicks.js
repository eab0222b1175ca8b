// Each click counts once, on every page and on the map.
//
// This is done in the browser, since only it can tell a double click from two clicks: by the time the second
// half reaches Python, the page may have been redrawn, and it is a valid click on whatever lies there now.

const DOUBLE_MS = 500; // the usual setting of Windows and macOS; a longer one shows in `event.detail`
const SLIP_PX = 6;
const LOOK_AGAIN_MS = 30;
const DOWNLOAD_TRIES = 3;

const ACTING = "button, a, label, summary, [role=option], #map_div"; // text, boxes and tables keep their double click
const STEPPING = "[data-testid=stNumberInput], [slot=previous], [slot=next], .leaflet-control, .player, .gauges";
const BUTTON = ":is(.stButton, .stFormSubmitButton, .stDownloadButton) button";
const REPEATABLE = /^(Undo|Redo)\b/;

let press = null; // the last one that counted: where, when and on what
let gesture = null; // what the mouse is in the middle of
let lastKey = null;
let sent = null; // the last click on a button, until that button has been drawn again
let held = Promise.resolve();

const holderOf = (button) => button.closest("[data-testid=stElementContainer]");
const labelOf = (button) => button.querySelector("[data-testid=stMarkdownContainer]")?.textContent ?? "";
const isDownload = (button) => Boolean(button.closest(".stDownloadButton"));
const isStale = (button) => holderOf(button)?.dataset.stale === "true";
const isNear = (one, other) => Math.hypot(one.screenX - other.screenX, one.screenY - other.screenY) <= SLIP_PX;
const timeOf = (event) => event.view.performance.timeOrigin + event.timeStamp; // a map's frame has its own clock
const pause = () => new Promise((go) => setTimeout(go, LOOK_AGAIN_MS));

// What stays the same when a button is drawn again in another place.
function nameOf(button) {
  return `${holderOf(button)?.className.match(/st-key-\S+/) ?? ""} ${labelOf(button)}`;
}

const known = (button) => ({ button, name: nameOf(button) });

// The same button on the page as it is now, unless that cannot be told.
function findAgain({ button, name }) {
  if (button.isConnected && nameOf(button) === name) return button;
  const found = [...document.querySelectorAll(BUTTON)].filter((it) => it.offsetParent && nameOf(it) === name);
  return found.length === 1 ? found[0] : null;
}

// Streamlit marks what it is about to draw again as stale, but only a moment after the click.
function awaitsAnswer(button) {
  return sent?.button === button && sent.name === nameOf(button) && (isStale(button) || performance.now() - sent.at < DOUBLE_MS);
}

function noteSent(button) {
  const click = (sent = { ...known(button), at: performance.now() });
  const redrawn = new MutationObserver((changes) => {
    if (!changes.some((change) => change.oldValue === "true")) return;
    redrawn.disconnect();
    if (sent === click) sent = null;
  });
  redrawn.observe(holderOf(button), { attributeFilter: ["data-stale"], attributeOldValue: true });
}

// The button of a page that is being redrawn would undo the same step again, or ask for a file that is gone.
async function whenDrawn(wanted) {
  for (; ; await pause()) {
    const button = findAgain(wanted);
    if (button ? !isStale(button) && !awaitsAnswer(button) : !document.querySelector("[data-stale=true]")) return button;
  }
}

function clickWhenDrawn(wanted) {
  held = held.then(async () => (await whenDrawn(wanted))?.click());
}

// A redraw that begins just after the click takes the file away too.
async function download(wanted) {
  for (let tries = 0; tries < DOWNLOAD_TRIES; tries++) {
    const button = await whenDrawn(wanted);
    if (!button || button.disabled) return;
    button.click();
    do await pause();
    while (button.isConnected && button.disabled);
    if (!holderOf(button)?.querySelector("[data-testid=stDownloadButtonError]")) return;
  }
}

function drop(event) {
  event.preventDefault();
  event.stopImmediatePropagation();
}

function onPointerDown(event) {
  const { screenX, screenY, target } = event;
  const button = target.closest(BUTTON);
  const follows = press !== null && isNear(press, event);
  gesture = {
    screenX,
    screenY,
    follows,
    isSecond: follows && timeOf(event) - press.at < DOUBLE_MS,
    acts: Boolean(target.closest(ACTING)) && !target.closest(STEPPING),
    wanted: button && !button.disabled ? known(button) : null,
    downloads: Boolean(button) && isDownload(button),
    repeats: Boolean(button) && REPEATABLE.test(labelOf(button)),
  };
  if (event.button !== 0) gesture = null;
  dropIfSecond(event);
}

function onMouseDown(event) {
  if (gesture?.follows && event.detail === 2) gesture.isSecond = true;
  dropIfSecond(event);
}

// On the map only the click is dropped, so that a site can be dragged as soon as it is selected.
function dropIfSecond(event) {
  if (gesture?.isSecond && event.view === window) drop(event);
}

function onPointerUp(event) {
  const ended = gesture;
  if (!ended) return;
  const isClick = isNear(ended, event);
  if (!ended.isSecond) press = ended.acts && isClick ? { ...ended, at: timeOf(event) } : null;
  else if (press.repeats && press.wanted) clickWhenDrawn(press.wanted);
  dropIfSecond(event);
  if (event.pointerType === "touch") return; // a tap's click comes later, on whatever is under the finger
  setTimeout(() => {
    // The button was moved or replaced while it was held down, so the browser saw no click on it.
    if (ended.wanted && isClick && !ended.isSecond && !ended.hasClicked) (ended.downloads ? download : clickWhenDrawn)(ended.wanted);
    if (gesture === ended) gesture = null;
  });
}

function onClick(event) {
  const button = event.target.closest(BUTTON);
  if (event.isTrusted && event.detail > 0 && gesture) {
    if (gesture.isSecond) return drop(event);
    gesture.hasClicked = Boolean(button);
  }
  if (!button) return;
  if (isDownload(button)) {
    if (!event.isTrusted) return;
    drop(event);
    download(known(button));
  } else if (!awaitsAnswer(button)) {
    noteSent(button);
  } else {
    drop(event); // pressed again because nothing has happened yet
    if (REPEATABLE.test(labelOf(button))) clickWhenDrawn(known(button));
  }
}

// Enter twice, or held down, in a form or on a button.
function onKeyDown(event) {
  const { key, target } = event;
  const button = target.closest(BUTTON);
  const submits = key === "Enter" && (button ? !REPEATABLE.test(labelOf(button)) : target.matches(".stForm .stTextInput input"));
  if (submits && lastKey?.target === target && (event.repeat || timeOf(event) - lastKey.at < DOUBLE_MS)) return drop(event);
  lastKey = submits ? { target, at: timeOf(event) } : null;
}

function countClicksOnce(view) {
  const listeners = {
    pointerdown: onPointerDown,
    mousedown: onMouseDown,
    pointerup: onPointerUp,
    mouseup: dropIfSecond,
    click: onClick,
    keydown: onKeyDown,
    input: () => (lastKey = null),
  };
  for (const [type, listener] of Object.entries(listeners)) view.addEventListener(type, listener, true);
}

countClicksOnce(window);
window.countClicksOnce = countClicksOnce; // for the frame of each map
