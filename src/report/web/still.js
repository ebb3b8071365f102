// The still maps and plans of a page: drag to pan, click and scroll to zoom, double-click to see the whole again.

/** @param {ParentNode} root */
export function enlivenStillMaps(root) {
  for (const map of root.querySelectorAll("svg.map")) if (map instanceof SVGSVGElement) enlivenStillMap(map);
}

/** @param {SVGSVGElement} map */
function enlivenStillMap(map) {
  map.tabIndex = -1;
  const view = map.viewBox.baseVal;
  const whole = { x: view.x, y: view.y, width: view.width, height: view.height };
  const under = (/** @type {MouseEvent} */ event) =>
    new DOMPoint(event.clientX, event.clientY).matrixTransform(map.getScreenCTM()?.inverse());
  const show = (/** @type {Partial<DOMRect>} */ box) => {
    Object.assign(view, box);
    map.style.setProperty("--scale", String(view.width / whole.width));
  };
  /** @type {DOMPoint | null} */
  let held = null;
  map.addEventListener("pointerdown", (event) => {
    held = under(event);
    map.setPointerCapture(event.pointerId);
  });
  map.addEventListener("lostpointercapture", () => (held = null));
  map.addEventListener("pointermove", (event) => {
    const point = under(event);
    if (held) show({ x: view.x + held.x - point.x, y: view.y + held.y - point.y });
  });
  map.addEventListener("dblclick", () => show(whole));
  map.addEventListener(
    "wheel",
    (event) => {
      // Until the map has been clicked, the wheel scrolls the page past it.
      if (!event.ctrlKey && !map.matches(":focus")) return;
      event.preventDefault();
      const point = under(event);
      const width = Math.min(
        Math.max(view.width * (event.deltaY > 0 ? 1.25 : 0.8), whole.width / 200),
        whole.width * 2,
      );
      const factor = width / view.width;
      show({
        x: point.x + (view.x - point.x) * factor,
        y: point.y + (view.y - point.y) * factor,
        width,
        height: view.height * factor,
      });
    },
    { passive: false },
  );
}
