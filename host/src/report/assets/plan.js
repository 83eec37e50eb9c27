// Choosing a route, and moving about the map. The page reads well without any of it.

/** @type {string | undefined} */
let chosen;

/**
 * Highlights a route everywhere, or none.
 * @param {string | undefined} route
 * @returns {void}
 */
function choose(route) {
  chosen = route;
  document.body.classList.toggle("choosing", route !== undefined);
  for (const part of document.querySelectorAll("[data-route]")) {
    const isChosen = part.getAttribute("data-route") === route;
    part.classList.toggle("chosen", isChosen);
    if (part instanceof HTMLButtonElement) part.setAttribute("aria-pressed", String(isChosen));
    if (isChosen && part instanceof HTMLElement) reveal(part);
  }
}

/**
 * Opens a stop list, or scrolls a row into view within its own box.
 * @param {HTMLElement} part
 * @returns {void}
 */
function reveal(part) {
  if (part instanceof HTMLDetailsElement) part.open = true;
  const box = part.closest(".scroll");
  if (box && (part.offsetTop < box.scrollTop || part.offsetTop + part.offsetHeight > box.scrollTop + box.clientHeight)) {
    box.scrollTop = part.offsetTop - box.clientHeight / 2;
  }
}

/**
 * Zooms with the buttons, and pans by dragging.
 * @param {SVGSVGElement} map
 * @returns {void}
 */
function navigate(map) {
  const view = map.viewBox.baseVal;
  const { width, height } = view;
  /** @type {(x: number, y: number, zoom: number) => void} */
  const centre = (x, y, zoom) => {
    view.width = width * zoom;
    view.height = height * zoom;
    view.x = Math.max(0, Math.min(width - view.width, x - view.width / 2));
    view.y = Math.max(0, Math.min(height - view.height, y - view.height / 2));
    map.style.setProperty("--zoom", String(zoom));
    map.classList.toggle("zoomed", zoom < 1);
  };
  for (const button of document.querySelectorAll("[data-zoom]")) {
    button.addEventListener("click", () => {
      const route = map.querySelector(".chosen polyline");
      const box = route instanceof SVGGraphicsElement ? route.getBBox() : view;
      const zoom = (view.width / width) * Number(button.getAttribute("data-zoom"));
      centre(box.x + box.width / 2, box.y + box.height / 2, Math.max(0.02, Math.min(1, zoom)));
    });
  }
  let dragged = 0;
  map.addEventListener("pointerdown", () => (dragged = 0));
  map.addEventListener("pointermove", (event) => {
    if (event.buttons !== 1) return;
    dragged += Math.hypot(event.movementX, event.movementY);
    const scale = view.width / map.clientWidth;
    centre(view.x + view.width / 2 - event.movementX * scale, view.y + view.height / 2 - event.movementY * scale, view.width / width);
  });
  // The end of a drag is not a choice.
  map.addEventListener("click", (event) => dragged > 5 && event.stopPropagation());
}

document.addEventListener("click", ({ target }) => {
  if (!(target instanceof Element)) return;
  const part = target.closest("[data-route]");
  const route = part?.getAttribute("data-route") ?? undefined;
  if (part instanceof HTMLDetailsElement) {
    // Highlight it, and leave opening and closing to the browser.
    const wasOpen = part.open;
    choose(route);
    part.open = wasOpen;
  } else if (part || target.closest("#map")) {
    choose(route === chosen ? undefined : route);
  }
});
document.addEventListener("keydown", ({ key }) => key === "Escape" && choose(undefined));
window.addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((sheet) => (sheet.open = true)));

/** @returns {void} */
function begin() {
  choose(undefined);
  const map = document.getElementById("map");
  if (map instanceof SVGSVGElement) navigate(map);
}

begin();
// The dispatcher's page shows one report after another.
document.addEventListener("report", begin);
