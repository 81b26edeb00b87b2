// Wheel, drag and pinch on the drawing. `camera` has `zoom(factor, x, y)`, `pan(dx, dy, isPlain)` and `isWhole`.

function listenForWheel(element, camera) {
  let scrolledAt = -Infinity;
  addEventListener("scroll", () => (scrolledAt = performance.now()), { passive: true });
  const turn = (event) => {
    // With everything in view the wheel still scrolls the page, or the drawing would trap the reader.
    const scrolling = event.deltaY > 0 || performance.now() - scrolledAt < 400;
    if (camera.isWhole && scrolling && !event.ctrlKey) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 4 : 1);
    camera.zoom(Math.exp(-clamp(pixels, -200, 200) / 400), ...within(element, event));
  };
  element.addEventListener("wheel", turn, { passive: false });
}

function listenForPointers(element, camera) {
  const pointers = new Map();
  element.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    element.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, within(element, event));
  });
  element.addEventListener("pointermove", (event) => {
    if (!pointers.has(event.pointerId)) return;
    const before = grip(pointers);
    pointers.set(event.pointerId, within(element, event));
    const after = grip(pointers);
    if (before.spread && after.spread) camera.zoom(after.spread / before.spread, before.x, before.y);
    camera.pan(after.x - before.x, after.y - before.y, pointers.size === 1 && !event.shiftKey);
  });
  element.addEventListener("lostpointercapture", (event) => pointers.delete(event.pointerId));
  element.addEventListener("dblclick", (event) => camera.zoom(3, ...within(element, event)));
}

// The middle of one or two fingers, and how far apart they are.
function grip(pointers) {
  const [a, b = a] = pointers.values();
  return { x: (a[0] + b[0]) / 2, y: (a[1] + b[1]) / 2, spread: Math.hypot(a[0] - b[0], a[1] - b[1]) };
}

function within(element, event) {
  const { left, top } = element.getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}
