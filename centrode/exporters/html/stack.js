// The view of the stack in space: it turns, runs with the player, explodes, and follows the steps of assembly.

const FRAME_BUDGET = 22; // Milliseconds. A moving picture that takes longer is painted with fewer pixels.
const SPRING_COLOUR = [74, 85, 96];

const painter = new PrismPainter(byId("solid"));
const stack = {
  solids: [],
  step: null, // The chosen step of assembly, counted from 0.
  isInSight: false,
  movingRatio: 1.5,
  paintedAt: -Infinity,
  sharpening: null, // The timer of the sharp picture that follows the last moving one.
};

const orbit = {
  reset() {
    Object.assign(this, { heading: -0.42, elevation: 0.58, magnification: 1, x: 0, y: 0 });
    paintStack();
  },
  get isWhole() {
    return this.magnification === 1;
  },
  zoom(factor, x = painter.canvas.clientWidth / 2, y = painter.canvas.clientHeight / 2) {
    const magnification = clamp(this.magnification * factor, 1, 30), grown = magnification / this.magnification;
    const [dx, dy] = [x - painter.canvas.clientWidth / 2, y - painter.canvas.clientHeight / 2];
    Object.assign(this, { magnification, x: dx + (this.x - dx) * grown, y: dy + (this.y - dy) * grown });
    if (this.isWhole) this.x = this.y = 0;
    paintStack();
  },
  // A plain drag turns the machine; with Shift or two fingers it moves it.
  pan(dx, dy, turns = true) {
    if (!turns) Object.assign(this, { x: this.x + dx, y: this.y + dy });
    else Object.assign(this, { heading: this.heading + dx / 150, elevation: clamp(this.elevation + dy / 150, -1.55, 1.55) });
    paintStack();
  },
};

function loadStack() {
  const ring = (radius) => [[radius, -radius], [0, 0], [radius, radius]];
  const hubs = scene.bodies.filter((body) => body.hub).map((body) => (
    { ...body, ...body.hub, loops: body.hub.radii.filter(Boolean).map(ring) }
  ));
  stack.solids = [...scene.bodies, ...hubs].map((body) => (
    { body, colour: [1, 3, 5].map((i) => parseInt(body.fill.slice(i, i + 2), 16)) }
  ));
  stack.stepOf = new Map(scene.steps.flatMap((names, step) => names.map((name) => [name, step])));
  stack.across = null;
  if (stack.step >= scene.steps.length) stack.step = null;
  showStep();
}

// The diameter of the circle about the middle of the scene that holds the machine all through its cycle.
function sweptDiameter() {
  const [left, near, right, far] = scene.box;
  let radius = 0;
  for (const { at, loops: [outline] } of scene.bodies) {
    const points = outline ? flatten(outline, 1) : [], stride = 2 * Math.ceil(points.length / 200);
    for (let k = 0; k <= 24; k++) {
      const pose = at(low + ((high - low) * k) / 24);
      for (let i = 0; pose && i < points.length; i += stride) {
        const [x, y] = carried(pose, [points[i], points[i + 1]]);
        radius = Math.max(radius, Math.hypot(x - (left + right) / 2, y - (near + far) / 2));
      }
    }
  }
  return 2 * radius || 1;
}

// How a thing is painted at the chosen step, or null if it is not there yet.
function lookOf(thing, colour) {
  if (thing.cut && state.hidden.has(thing.name)) return null;
  if (stack.step === null) return { thing, colour };
  if (stack.isBeforeAny) return thing.cut ? { thing, colour } : null;
  const step = stack.stepOf.get(thing.name) ?? scene.steps.length - 1, isMarked = step === stack.step;
  const [other, share] = isMarked ? [MARKED, 0.7] : [[232, 237, 242], 0.68];
  const mixed = colour.map((level, i) => level + share * (other[i] - level));
  return step > stack.step ? null : { thing, colour: mixed, isMarked };
}

// Gives the function from a place in the machine to the painter's x, v and z. The scale holds however it is turned.
function beginPicture(ratio, bottom, top) {
  const [width, height] = [painter.canvas.clientWidth, painter.canvas.clientHeight].map((side) => Math.ceil(side * ratio));
  const [left, near, right, far] = scene.box, across = (stack.across ??= sweptDiameter()), { elevation } = orbit;
  const tall = across * Math.abs(Math.sin(elevation)) + (top - bottom) * Math.cos(elevation);
  const scale = 0.94 * orbit.magnification * Math.min(width / across, height / tall);
  const cos = scale * Math.cos(orbit.heading), sin = scale * Math.sin(orbit.heading);
  const [x0, y0, z0, middle] = [(left + right) / 2, (near + far) / 2, (bottom + top) / 2, width / 2 + orbit.x * ratio];
  painter.begin(width, height, ratio, elevation, height / 2 + orbit.y * ratio);
  const project = (x, y, z) => [middle + cos * (x - x0) - sin * (y - y0), sin * (x - x0) + cos * (y - y0), scale * (z - z0)];
  return { project, scale };
}

function paintSolid(solid, z, { project, scale }) {
  const pose = solid.body.at(state.input), slack = 2 ** Math.floor(Math.log2(0.3 / scale));
  if (!pose) return;
  if (solid.slack !== slack) Object.assign(solid, { slack, loops: solid.body.loops.map((loop) => flatten(loop, slack)) });
  const [x, v, bottom] = project(pose[0], pose[1], z);
  const cos = scale * Math.cos(pose[2] + orbit.heading), sin = scale * Math.sin(pose[2] + orbit.heading);
  const placed = solid.loops.map((loop) => loop.map((value, i) => (
    i % 2 ? v + sin * loop[i - 1] + cos * value : x + cos * value - sin * loop[i + 1]
  )));
  painter.prism(placed, bottom, bottom + scale * solid.body.height);
}

function paintStackAt(ratio) {
  const spread = byId("explode").valueAsNumber, heightOf = (body) => body.z + spread * body.lift;
  const shown = stack.solids.map((solid) => [solid, lookOf(solid.body, solid.colour)]).filter(([, look]) => look);
  const framed = (spread && shown.length ? shown.map(([solid]) => solid) : stack.solids).map(({ body }) => body);
  const tops = framed.map((body) => heightOf(body) + body.height);
  const view = beginPicture(ratio, Math.min(...framed.map(heightOf)), Math.max(...tops));
  for (const [solid, look] of shown) {
    painter.use(look);
    paintSolid(solid, heightOf(solid.body), view);
  }
  for (const spring of scene.springs) {
    const look = lookOf(spring, SPRING_COLOUR), post = scene.bodies.find((body) => body.name === spring.anchors[0].post);
    if (!look) continue;
    const z = heightOf({ z: spring.z, lift: post?.lift ?? 0 });
    painter.use({ ...look, isWire: true });
    const wire = coil(spring, state.input).map(([x, y, rise]) => view.project(x, y, z + rise));
    painter.wire(wire, Math.max(0.1 * spring.diameter * view.scale, 1.2));
  }
  painter.finish();
}

function paintStack() {
  if (!scene || !stack.isInSight || !painter.canvas.clientWidth) return;
  const start = performance.now(), isMoving = state.frame !== null || start - stack.paintedAt < 150;
  clearTimeout(stack.sharpening);
  paintStackAt(isMoving ? stack.movingRatio : 2);
  stack.paintedAt = performance.now();
  if (!isMoving) return;
  const load = (stack.paintedAt - start) / FRAME_BUDGET;
  stack.movingRatio = clamp(stack.movingRatio + (load > 1 ? -0.25 : load < 0.4 ? 0.25 : 0), 1, 2);
  stack.sharpening = setTimeout(paintStack, 200);
}

// A step that comes before anything is put together is about the plates, and shows those.
function showStep() {
  const names = scene.steps[stack.step] ?? [], isBuilt = (figure) => JSON.parse(figure.dataset.shafts).some((name) => names.includes(name));
  stack.isBeforeAny = !scene.steps.slice(0, stack.step + 1).flat().length;
  for (const copy of all(".steps svg")) copy.remove();
  all(".step")[stack.step]?.after(...all(".section").filter(isBuilt).map((figure) => figure.querySelector("svg").cloneNode(true)));
  all(".step").forEach((button, i) => button.setAttribute("aria-pressed", i === stack.step));
  byId("step-number").textContent = stack.step === null ? "" : `Step ${stack.step + 1} of ${scene.steps.length}`;
}

// Steps are told for the first input, at which the timing marks face each other.
function chooseStep(step) {
  stack.step = step >= 0 && step < scene.steps.length ? step : null;
  showStep();
  const button = all(".step")[step];
  button?.focus({ preventScroll: true });
  if (button) button.closest("ol").scrollTop = button.parentElement.offsetTop - 60;
  if (stack.step === null) draw();
  else goTo(scene.first);
}

function connectStack() {
  const { canvas } = painter, turning = (dx, dy) => () => orbit.pan(dx, dy), zooming = (by) => () => orbit.zoom(by);
  listeners.load.push(loadStack);
  listeners.draw.push(paintStack);
  listenForWheel(canvas, orbit);
  listenForPointers(canvas, orbit);
  onKeys(canvas, {
    " ": playOrPause, "+": zooming(1.6), "=": zooming(1.6), "-": zooming(1 / 1.6), 0: () => orbit.reset(),
    ArrowLeft: turning(-20, 0), ArrowRight: turning(20, 0), ArrowUp: turning(0, -20), ArrowDown: turning(0, 20),
  });
  canvas.addEventListener("pointermove", (event) => {
    const thing = painter.solidAt(...within(canvas, event))?.thing;
    byId("pointed-at").textContent = thing ? [thing.name, thing.item].filter(Boolean).join(": ") : "";
  });
  byId("explode").addEventListener("input", paintStack);
  byId("turn-over").addEventListener("click", () => orbit.pan(0, -300 * orbit.elevation));
  byId("reset-view").addEventListener("click", () => orbit.reset());
  on("click", ".step", (button) => chooseStep(button.ariaPressed === "true" ? -1 : all(".step").indexOf(button)));
  on("keydown", ".step", (button, event) => {
    const by = { ArrowDown: 1, ArrowRight: 1, ArrowUp: -1, ArrowLeft: -1 }[event.key];
    if (!by) return;
    event.preventDefault();
    chooseStep(clamp(all(".step").indexOf(button) + by, 0, scene.steps.length - 1));
  });
  new ResizeObserver(paintStack).observe(canvas);
  new IntersectionObserver((entries) => {
    stack.isInSight = entries.at(-1).isIntersecting;
    paintStack();
  }).observe(canvas);
  addEventListener("beforeprint", () => canvas.clientWidth && scene && paintStackAt(2));
  orbit.reset();
}

connectStack();
