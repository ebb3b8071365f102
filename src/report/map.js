// Drag to pan, scroll to zoom, double-click to see the whole map again.
for (const map of document.querySelectorAll("svg.map")) {
  const view = map.viewBox.baseVal;
  const whole = { x: view.x, y: view.y, width: view.width, height: view.height };
  const under = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(map.getScreenCTM().inverse());
  const show = (box) => {
    Object.assign(view, box);
    map.style.setProperty("--scale", view.width / whole.width);
  };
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
  map.addEventListener("wheel", (event) => {
    event.preventDefault();
    const point = under(event);
    const width = Math.min(Math.max(view.width * (event.deltaY > 0 ? 1.25 : 0.8), whole.width / 200), whole.width * 2);
    const factor = width / view.width;
    show({ x: point.x + (view.x - point.x) * factor, y: point.y + (view.y - point.y) * factor, width, height: view.height * factor });
  }, { passive: false });
}
