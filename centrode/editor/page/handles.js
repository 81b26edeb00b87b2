// The handles on the drawing and on the charts. handles.py says what each one sets.

const ARM = 40; // Pixels from a pose to the handle of its angle.

let grips = []; // Each has its `handle` and its `element`.

function chartOf({ curves }) {
  return curves.map((name) => charts?.find((chart) => chart.name === name)).find(Boolean);
}

// The points of a task can be moved before any mechanism has been found for them.
function showBareTask() {
  const places = design.handles.filter((handle) => handle.place).map(({ place }) => place.map((x) => x * millimetres()));
  if (scene || !places.length) return;
  const [left, bottom, right, top] = boxOf(places), room = Math.hypot(right - left, top - bottom) / 2 || 1;
  const nothing = Object.fromEntries(["bodies", "sketches", "joints", "contacts", "charts", "springs", "steps"].map((key) => [key, []]));
  const box = [left - room, bottom - room, right + room, top + room], unit = [design.inches ? "in" : "mm", millimetres()];
  load({ ...nothing, box, unit, first: 0, last: 360, opening: 0, tolerance: 0.005 });
}

function boxOf(points) {
  return [Math.min, Math.max].flatMap((extreme) => [0, 1].map((axis) => extreme(...points.map((point) => point[axis]))));
}

function showHandles() {
  showBareTask();
  const old = new Map(grips.map((grip) => [grip.handle.label, grip])), focused = document.activeElement;
  grips = design.handles.map((handle) => Object.assign(old.get(handle.label) ?? makeGrip(handle), { handle }));
  for (const grip of old.values()) if (!grips.includes(grip)) grip.element.remove();
  for (const { handle, element } of grips) {
    const parent = handle.curves ? chartOf(handle)?.figure.querySelector(".plot") : byId("grips");
    if (parent && element.parentElement !== parent) parent.append(element);
    if (handle.curves) parent?.removeAttribute("aria-hidden");
    if (parent && element === focused) element.focus({ preventScroll: true });
  }
  placeHandles();
  showHint();
}

function makeGrip({ label, number, heading }) {
  const grip = { element: element("button", { type: "button", title: label, ariaLabel: label }, number && String(number)) };
  grip.element.className = heading === undefined ? "grip" : "grip arm";
  grip.element.onpointerdown = (event) => event.button || dragGrip(grip, event);
  // A joint that runs cannot be caught, so the mechanism waits while the pointer is on one.
  grip.element.onpointerenter = () => (grip.resume ??= grip.handle.joint ? waitAMoment() : null);
  grip.element.onpointerleave = () => design.isHeld || letGo(grip);
  grip.element.onkeydown = (event) => {
    const by = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
    if (!by) return;
    event.preventDefault();
    const pixels = event.shiftKey ? 20 : 4;
    change(mover(grip)(by[0] * pixels, by[1] * pixels));
  };
  return grip;
}

function waitAMoment() {
  const wasPlaying = state.frame !== null;
  pause();
  return () => wasPlaying && play();
}

function letGo(grip) {
  grip.resume?.();
  grip.resume = null;
}

function jointAt(name) {
  return scene?.joints.find((joint) => joint.name === name)?.at(state.input);
}

// In pixels of the drawing, or null if the mechanism has no such joint.
function pixelOf({ joint, place, heading }) {
  const at = joint ? jointAt(joint) : place.map((length) => length * millimetres());
  if (!at) return null;
  const [x, y] = stage.pixel(at), angle = (heading * Math.PI) / 180;
  return heading === undefined ? [x, y] : [x + ARM * Math.cos(angle), y - ARM * Math.sin(angle)];
}

function millimetres() {
  return design.inches ? 25.4 : 1;
}

function placeHandles() {
  for (const { handle, element, heldAt } of grips) {
    const chart = handle.curves && chartOf(handle);
    let at = handle.curves ? null : scene && (heldAt ?? pixelOf(handle))?.map((pixels) => `${pixels}px`);
    if (chart) {
      const value = chart.at(low + handle.share * (high - low))?.[0];
      at = [handle.share, clamp((chart.top - value) / (chart.top - chart.bottom), 0, 1)].map((share) => `${100 * share}%`);
    }
    element.hidden = !at;
    if (at) Object.assign(element.style, { left: at[0], top: at[1], rotate: `${-(handle.heading ?? 0)}deg` });
  }
}

function dragGrip(grip, start) {
  start.preventDefault();
  const changesAt = mover(grip), from = grip.handle.curves ? null : pixelOf(grip.handle);
  grip.element.focus({ preventScroll: true });
  grip.element.classList.add("held");
  hold(true);
  const signal = onRelease(() => {
    grip.element.classList.remove("held");
    grip.heldAt = null;
    hold(false);
    letGo(grip);
  });
  addEventListener("pointermove", (event) => {
    const [dx, dy] = [event.clientX - start.clientX, event.clientY - start.clientY];
    if (grip.handle.joint) grip.heldAt = [from[0] + dx, from[1] + dy];
    change(changesAt(dx, dy));
    placeHandles();
  }, { signal });
}

// The function from a drag in pixels to the changes that it makes, measured in the picture as it is now.
function mover({ handle, element }) {
  return handle.curves ? chartMover(handle, element.parentElement) : drawingMover(handle);
}

// A round number near the value, as fine as a pixel of the drag is.
function snapped(value, perPixel) {
  const decade = 10 ** Math.floor(Math.log10(2 * perPixel)), step = decade * (2 * perPixel >= 5 * decade ? 5 : 1);
  return tidy(Math.round(value / step) * step);
}

function drawingMover(handle) {
  const [x0, y0] = pixelOf(handle), unit = millimetres(), perPixel = 1 / stage.view.scale / unit;
  const origins = handle.rules.map((rule) => {
    if (rule.part) return scene.parts.get(rule.part)?.at(state.input);
    if (rule.from) return jointAt(rule.from);
    if (rule.measure === "heading") return [...handle.place.map((length) => length * unit), 0];
    const [from, to] = rule.joints?.map(jointAt) ?? [[0, 0], [1, 0]];
    return from && to && [from[0], from[1], Math.atan2(to[1] - from[1], to[0] - from[0])];
  });
  return (dx, dy) => {
    const [x, y] = stage.place([x0 + dx, y0 + dy]);
    return Object.fromEntries(handle.rules.flatMap(({ key, measure }, i) => {
      if (!origins[i]) return [];
      const [u, v] = carried([0, 0, -origins[i][2]], [(x - origins[i][0]) / unit, (y - origins[i][1]) / unit]);
      if (measure === "heading") return [[key, Math.round((Math.atan2(v, u) * 180) / Math.PI)]];
      return [[key, snapped({ x: u, y: v, distance: Math.hypot(u, v) }[measure], perPixel)]];
    }));
  };
}

function chartMover(handle, plot) {
  const { top, bottom } = chartOf(handle), { clientWidth, clientHeight } = plot;
  const shifted = (keys, pixels, perPixel) => {
    let by = Math.abs(pixels) < 4 ? 0 : snapped(pixels * perPixel, perPixel);
    for (const { value, sign, least } of keys) {
      const room = least === null ? Infinity : Math.max(value - least - snapped(2 * perPixel, perPixel), 0);
      by = sign > 0 ? Math.max(by, -room) : Math.min(by, room);
    }
    return keys.map(({ key, value, sign }) => [key, tidy(value + sign * by)]);
  };
  return (dx, dy) => Object.fromEntries([
    ...shifted(handle.across, dx, handle.total / clientWidth),
    ...shifted(handle.up, -dy, (top - bottom) / clientHeight),
  ]);
}

listeners.draw.push(placeHandles);
