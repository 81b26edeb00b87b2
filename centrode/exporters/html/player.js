// The page's state, and the controls that change it.

const DEGREES_A_SECOND = 45;
const SHORTEST_CYCLE = 3; // Seconds.
const PIXELS_A_TOLERANCE = 60; // The furthest zoom.

const byId = (id) => document.getElementById(id);
const all = (selector) => [...document.querySelectorAll(selector)];

document.body.classList.add("scripted");
const scene = readScene(JSON.parse(byId("data").textContent));
const low = Math.min(scene.first, scene.last), high = Math.max(scene.first, scene.last);
const size = Math.hypot(scene.box[2] - scene.box[0], scene.box[3] - scene.box[1]);
const stage = new Stage(byId("stage"), scene), lens = new Stage(byId("lens"), scene);
const charts = all(".chart").map((figure, i) => ({ figure, ...scene.charts[i] }));
const state = {
  input: scene.opening,
  direction: Math.sign(scene.last - scene.first),
  frame: null, // The request for the next frame, while playing.
  hidden: new Set(),
  layers: new Set(),
  pointedAt: null, // The part under the pointer in the legend.
  target: null, // The chosen check's input, part and place.
};

const camera = {
  isWhole: true,
  following: null, // What a close-up keeps in the middle.

  get magnification() {
    return this.isWhole ? 1 : stage.view.scale / stage.whole().scale;
  },
  fit() {
    Object.assign(this, { isWhole: true, following: null });
    draw();
  },
  zoom(factor, x = stage.view.width / 2, y = stage.view.height / 2) {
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
    const subjects = [...(markedPlace() ? [mark] : []), ...scene.contacts];
    if (!subjects.length) return;
    this.following = subjects[(subjects.indexOf(this.following) + 1) % subjects.length];
    this.isWhole = false;
    stage.view.scale = Math.min(stage.view.width, stage.view.height) / this.following.width;
    draw();
  },
};

const mark = { at: markedPlace, width: scene.contacts[0]?.width ?? size / 8 };

function markedPlace() {
  if (!state.target?.place) return null;
  const { part, place: [u, v] } = state.target;
  const pose = part === null ? STILL : scene.bodies.find((body) => body.cut && body.name === part).at(state.input);
  if (!pose) return null;
  const [x, y, angle] = pose;
  return [x + u * Math.cos(angle) - v * Math.sin(angle), y + u * Math.sin(angle) + v * Math.cos(angle)];
}

function draw() {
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
  const longest = 110 / stage.view.scale, decade = 10 ** Math.floor(Math.log10(longest));
  const length = decade * ([5, 2].find((n) => n * decade <= longest) ?? 1);
  byId("ruler").style.width = `${length * stage.view.scale}px`;
  byId("ruler").textContent = `${+length.toPrecision(1)} mm`;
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
  let before = null;
  const tick = (now) => {
    advance(Math.min(now - (before ?? now), 200) / 1000);
    before = now;
    draw();
    state.frame = requestAnimationFrame(tick);
  };
  state.frame = requestAnimationFrame(tick);
  byId("play").textContent = "Pause";
}

function pause() {
  cancelAnimationFrame(state.frame);
  state.frame = null;
  byId("play").textContent = "Play";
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

function connectKeys() {
  const zoomIn = () => camera.zoom(1.6), zoomOut = () => camera.zoom(1 / 1.6);
  const stepping = (count) => () => step(count), panning = (dx, dy) => () => camera.pan(dx, dy);
  const clicks = { play: playOrPause, "zoom-in": zoomIn, "zoom-out": zoomOut };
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
  for (const box of all(".legend input")) {
    box.addEventListener("change", readSwitches);
    for (const [type, part] of [["mouseenter", box.dataset.part], ["mouseleave", null]]) {
      box.parentElement.addEventListener(type, () => {
        state.pointedAt = part;
        draw();
      });
    }
  }
  for (const button of all("button.check")) {
    button.addEventListener("click", () => {
      choose(button);
      stage.svg.scrollIntoView({ block: "nearest" });
    });
  }
}

function connectCharts() {
  for (const plot of all(".plot")) {
    const scrub = (event) => goTo(low + ((high - low) * within(plot, event)[0]) / plot.clientWidth);
    plot.addEventListener("pointerdown", (event) => {
      plot.setPointerCapture(event.pointerId);
      scrub(event);
    });
    plot.addEventListener("pointermove", (event) => plot.hasPointerCapture(event.pointerId) && scrub(event));
  }
}

function start() {
  connectKeys();
  connectControls();
  connectCharts();
  listenForWheel(stage.svg, camera);
  listenForPointers(stage.svg, camera);
  new ResizeObserver(resize).observe(stage.svg);
  matchMedia("print").addEventListener("change", resize);
  addEventListener("beforeprint", () => all(".checks li:not(.pass) details").forEach((list) => (list.open = true)));
  stage.measure();
  readSwitches();
  const fault = document.querySelector(".fail button.check");
  if (fault) choose(fault);
  else if (!matchMedia("(prefers-reduced-motion: reduce)").matches) play();
}

start();
