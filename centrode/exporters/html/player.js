// The page's state, and the controls that change it.

const DEGREES_A_SECOND = 45;
const SHORTEST_CYCLE = 3; // Seconds.
const PIXELS_A_TOLERANCE = 60; // The furthest zoom.

const byId = (id) => document.getElementById(id);
const all = (selector) => [...document.querySelectorAll(selector)];

const stage = new Stage(byId("stage")), lens = new Stage(byId("lens"));
// Other views of the mechanism add themselves here, to be told of each new scene and each frame.
const listeners = { load: [], draw: [] };
let scene = null, low, high, charts;
const state = {
  input: 0,
  direction: 1,
  frame: null, // The request for the next frame, while playing.
  switches: new Map(), // What the reader has set in the legend.
  hidden: new Set(),
  layers: new Set(),
  pointedAt: null, // The part under the pointer in the legend.
  target: null, // The chosen check's input, part and place.
};

// Shows a mechanism whose legend and charts are in the page. The angle, the view and the switches stay as they were.
function load(data, { keepView = false } = {}) {
  const before = scene, contact = before?.contacts.indexOf(camera.following);
  scene = readScene(data);
  [low, high] = [Math.min(scene.first, scene.last), Math.max(scene.first, scene.last)];
  charts = all(".chart").map((figure, i) => ({ figure, ...scene.charts[i] }));
  stage.measure();
  stage.show(scene, before && (keepView || stillSuits(scene.box)) ? stage.box : scene.box);
  lens.show(scene);
  mark.width = scene.contacts[0]?.width ?? Math.hypot(scene.box[2] - scene.box[0], scene.box[3] - scene.box[1]) / 8;
  camera.following = scene.contacts[contact] ?? null;
  Object.assign(state, { input: before ? clamp(state.input, low, high) : scene.opening, target: null });
  if (!before || scene.closed) state.direction = Math.sign(scene.last - scene.first);
  Object.assign(byId("slider"), { min: low, max: high });
  for (const box of all(".legend input")) box.checked = state.switches.get(switchName(box)) ?? box.checked;
  listeners.load.forEach((listener) => listener());
  readSwitches();
}

// The next mechanism starts with a view and switches of its own.
function unload() {
  pause();
  scene = null;
  state.switches.clear();
  Object.assign(camera, { isWhole: true, following: null });
}

// Whether a changed mechanism is still all in sight, and not lost in the view.
function stillSuits([left, bottom, right, top]) {
  const { x, y, scale } = stage.whole(), width = stage.view.width / scale, height = stage.view.height / scale;
  const inSight = Math.max(x - left, right - x) <= width / 2 && Math.max(y - bottom, top - y) <= height / 2;
  return inSight && Math.max((right - left) / width, (top - bottom) / height) > 0.45;
}

const camera = {
  isWhole: true,
  following: null, // What a close-up keeps in the middle.

  get magnification() {
    return this.isWhole ? 1 : stage.view.scale / stage.whole().scale;
  },
  fit() {
    stage.box = scene?.box;
    Object.assign(this, { isWhole: true, following: null });
    draw();
  },
  zoom(factor, x = stage.view.width / 2, y = stage.view.height / 2) {
    if (!scene) return;
    const { view } = stage, least = stage.whole().scale;
    const scale = Math.min(view.scale * factor, Math.max(PIXELS_A_TOLERANCE / scene.tolerance, 20 * least));
    if (scale <= least * 1.001) return this.fit();
    view.x += (x - view.width / 2) * (1 / view.scale - 1 / scale);
    view.y -= (y - view.height / 2) * (1 / view.scale - 1 / scale);
    view.scale = scale;
    if (x !== view.width / 2 || y !== view.height / 2) this.following = null;
    this.isWhole = false;
    draw();
  },
  pan(dx, dy) {
    if (!dx && !dy) return;
    stage.view.x -= dx / stage.view.scale;
    stage.view.y += dy / stage.view.scale;
    Object.assign(this, { isWhole: false, following: null });
    draw();
  },
  // Each call goes on to the next subject: the marked place, then the contacts.
  closeUp() {
    const subjects = [...(markedPlace() ? [mark] : []), ...(scene?.contacts ?? [])];
    if (!subjects.length) return;
    this.following = subjects[(subjects.indexOf(this.following) + 1) % subjects.length];
    this.isWhole = false;
    stage.view.scale = Math.min(stage.view.width, stage.view.height) / this.following.width;
    draw();
  },
};

const mark = { at: markedPlace, width: 1 };

function markedPlace() {
  if (!state.target?.place) return null;
  const { part, place } = state.target;
  return carried(part === null ? STILL : scene.parts.get(part).at(state.input), place);
}

function draw() {
  if (!scene) return;
  const place = markedPlace(), centre = camera.following?.at(state.input);
  if (camera.isWhole) Object.assign(stage.view, stage.whole());
  else if (centre) Object.assign(stage.view, { x: centre[0], y: centre[1] });
  const emphasis = state.pointedAt ?? (place ? null : state.target?.part);
  const picture = { ...state, place, emphasis, touching: camera.following?.parts };
  stage.draw(picture);
  drawLens(picture);
  drawRuler();
  drawControls(place);
  charts.forEach(drawCursor);
  listeners.draw.forEach((listener) => listener());
}

// Enlarges the marked place in the upper corner that is further from it.
function drawLens(picture) {
  const shown = Boolean(picture.place) && camera.isWhole;
  lens.svg.classList.toggle("shown", shown);
  if (!shown) return;
  const [x, y] = picture.place;
  lens.svg.classList.toggle("left", stage.pixel(picture.place)[0] > stage.view.width / 2);
  lens.measure();
  Object.assign(lens.view, { x, y, scale: Math.max(lens.view.width / mark.width, 3 * stage.view.scale) });
  lens.draw(picture);
}

function drawRuler() {
  const [unit, millimetres] = scene.unit, scale = stage.view.scale * millimetres;
  const longest = 110 / scale, decade = 10 ** Math.floor(Math.log10(longest));
  const length = decade * ([5, 2].find((n) => n * decade <= longest) ?? 1);
  byId("ruler").style.width = `${length * scale}px`;
  byId("ruler").textContent = `${+length.toPrecision(1)} ${unit}`;
}

function drawControls(place) {
  const angle = state.input.toFixed(camera.magnification > 8 ? 3 : 1);
  byId("slider").value = state.input;
  byId("slider").setAttribute("aria-valuetext", `${angle}°`);
  if (document.activeElement !== byId("angle")) byId("angle").value = angle;
  byId("printed-angle").textContent = `Input ${angle}°`;
  byId("close-up").hidden = !place && !scene.contacts.length;
  stage.svg.classList.toggle("whole", camera.isWhole);
}

function drawCursor({ figure, at, top, bottom, places }) {
  const value = at(state.input)?.[0], dot = figure.querySelector(".dot");
  const depth = (100 * (top - value)) / (top - bottom);
  figure.querySelector(".cursor").style.left = `${(100 * (state.input - low)) / (high - low)}%`;
  dot.hidden = !(depth >= 0 && depth <= 100);
  dot.style.top = `${dot.hidden ? 0 : depth}%`;
  const text = value === undefined ? "–" : (+value.toFixed(places)).toFixed(places).replace("-", "−");
  figure.querySelector(".reading").textContent = text;
}

function goTo(input) {
  pause();
  state.input = clamp(input, low, high);
  draw();
}

// Steps fall on the half degrees, and are finer when zoomed in.
function step(count) {
  const length = 0.5 / 10 ** Math.floor(Math.log10(Math.max(camera.magnification, 1)) + 0.3);
  goTo((Math.round(state.input / length) + count) * length);
}

// Slower when zoomed in, so that the eye can follow. An open cycle runs back and forth.
function advance(seconds) {
  const speed = Math.min(DEGREES_A_SECOND, (high - low) / SHORTEST_CYCLE) / Math.max(camera.magnification, 1);
  const input = state.input + state.direction * speed * seconds;
  if (input >= low && input <= high) state.input = input;
  else if (scene.closed) state.input = input - state.direction * (high - low);
  else [state.input, state.direction] = [clamp(input, low, high), -state.direction];
}

function play() {
  if (state.frame !== null || !scene) return;
  let before = null;
  const tick = (now) => {
    advance(Math.min(now - (before ?? now), 200) / 1000);
    before = now;
    draw();
    state.frame = requestAnimationFrame(tick);
  };
  state.frame = requestAnimationFrame(tick);
  for (const button of all(".play")) button.textContent = "Pause";
}

function pause() {
  cancelAnimationFrame(state.frame);
  state.frame = null;
  for (const button of all(".play")) button.textContent = "Play";
}

function playOrPause() {
  if (state.frame === null) play();
  else pause();
}

// With no button, clears the choice.
function choose(button) {
  for (const other of all("button.check")) other.setAttribute("aria-pressed", other === button);
  state.target = button ? JSON.parse(button.dataset.target) : null;
  if (button && !camera.isWhole) camera.following = state.target.place ? mark : camera.following;
  if (button) goTo(state.target.input ?? state.input);
  else draw();
}

function switchName(box) {
  return JSON.stringify(box.dataset);
}

function readSwitches() {
  state.hidden = new Set(all("input[data-part]:not(:checked)").map((box) => box.dataset.part));
  state.layers = new Set(all("input[data-layer]:checked").map((box) => box.dataset.layer));
  draw();
}

function resize() {
  stage.measure();
  draw();
}

function onKeys(element, actions) {
  element.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(actions, event.key)) return;
    event.preventDefault();
    actions[event.key]();
  });
}

// Listens on the document, so that it also serves elements that come later.
function on(type, selector, action) {
  document.addEventListener(type, (event) => {
    const element = event.target.closest?.(selector);
    if (element) action(element, event);
  });
}

function connectKeys() {
  const zoomIn = () => camera.zoom(1.6), zoomOut = () => camera.zoom(1 / 1.6);
  const stepping = (count) => () => step(count), panning = (dx, dy) => () => camera.pan(dx, dy);
  const clicks = { "zoom-in": zoomIn, "zoom-out": zoomOut };
  Object.assign(clicks, { fit: () => camera.fit(), "close-up": () => camera.closeUp() });
  for (const [id, action] of Object.entries(clicks)) byId(id).addEventListener("click", action);
  const shared = { " ": playOrPause, "+": zoomIn, "=": zoomIn, "-": zoomOut, 0: clicks.fit, c: clicks["close-up"] };
  Object.assign(shared, { ",": stepping(-1), ".": stepping(1) });
  onKeys(stage.svg, {
    ...shared,
    ArrowLeft: panning(40, 0), ArrowRight: panning(-40, 0), ArrowUp: panning(0, 40), ArrowDown: panning(0, -40),
  });
  onKeys(byId("slider"), {
    ...shared,
    ArrowLeft: stepping(-1), ArrowDown: stepping(-1), ArrowRight: stepping(1), ArrowUp: stepping(1),
    PageDown: stepping(-20), PageUp: stepping(20),
  });
  onKeys(document, { Escape: () => choose(null) });
}

function connectControls() {
  byId("slider").addEventListener("input", (event) => goTo(event.target.valueAsNumber));
  byId("angle").addEventListener("focus", pause);
  byId("angle").addEventListener("input", ({ target }) => target.value && goTo(target.valueAsNumber));
  byId("angle").addEventListener("blur", draw);
  on("click", ".play", playOrPause);
  on("change", ".legend input", (box) => {
    state.switches.set(switchName(box), box.checked);
    readSwitches();
  });
  for (const type of ["mouseover", "mouseout"]) {
    on(type, ".part-switch", (label) => {
      state.pointedAt = type === "mouseover" ? label.control.dataset.part : null;
      draw();
    });
  }
  on("click", "button.check", (button) => {
    choose(button);
    stage.svg.scrollIntoView({ block: "nearest" });
  });
}

function connectCharts() {
  const scrub = (plot, event) => goTo(low + ((high - low) * within(plot, event)[0]) / plot.clientWidth);
  on("pointerdown", ".plot", (plot, event) => {
    if (event.target.closest("button")) return;
    plot.setPointerCapture(event.pointerId);
    scrub(plot, event);
  });
  on("pointermove", ".plot", (plot, event) => plot.hasPointerCapture(event.pointerId) && scrub(plot, event));
}

function playUnlessUnwanted() {
  if (!matchMedia("(prefers-reduced-motion: reduce)").matches) play();
}

document.body.classList.add("scripted");
connectKeys();
connectControls();
connectCharts();
listenForWheel(stage.svg, camera);
listenForPointers(stage.svg, camera);
new ResizeObserver(resize).observe(stage.svg);
