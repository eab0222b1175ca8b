// A map takes the height that the window has left under whatever stands above it. CSS cannot ask for that.

const LEAST_MAP_PX = 240; // as in page.css
const page = document.querySelector("[data-testid=stMainBlockContainer]");

function noteTopOfMap() {
  const map = page.querySelector("iframe");
  if (!map?.offsetParent) return;
  const top = map.getBoundingClientRect().top - page.getBoundingClientRect().top;
  // One that has to be scrolled to anyway keeps its usual height.
  document.documentElement.style.setProperty("--map-top", top + LEAST_MAP_PX <= innerHeight ? `${Math.ceil(top)}px` : "");
}

// What stands above the map can change while the page as a whole keeps its height.
new ResizeObserver(() => requestAnimationFrame(noteTopOfMap)).observe(page);
new MutationObserver(() => requestAnimationFrame(noteTopOfMap)).observe(page, { childList: true, subtree: true });
