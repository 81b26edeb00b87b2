// Drawing a path or a pitch curve by hand.

const PATH_POINTS = 16, CURVE_POINTS = 180;
const HARMONICS = 4; // More would keep the hand's tremor, which no teeth can follow.
const OUTLINES = { "pitch.outline": "pitch curve", "workpiece.outline": "workpiece", outline: "outline" };

// The field that a drawn line goes into, if the design has one.
function drawingTarget() {
  const keys = new Set(formNodes().map((node) => node.key));
  if (keys.has("path.points") || keys.has("path")) return { noun: "path", take: takePath };
  const key = Object.keys(OUTLINES).find((key) => keys.has(key));
  return key && { noun: OUTLINES[key], take: (points) => takeOutline(key, points) };
}

function offerDrawing() {
  const target = drawingTarget();
  byId("draw").hidden = !target || !byId("space").hidden;
  byId("draw").textContent = `Draw the ${target?.noun}`;
}

function isDrawing() {
  return byId("draw").ariaPressed === "true";
}

function setDrawing(isOn) {
  byId("draw").ariaPressed = isOn;
  byId("plan").classList.toggle("drawing", isOn);
  byId("stroke").firstChild.setAttribute("d", "");
  showHint();
}

function showHint() {
  const [onChart, onDrawing] = [true, false].map((is) => design.handles.some((handle) => Boolean(handle.curves) === is));
  const dragging = onDrawing ? "Drag the orange rings." : onChart ? "Drag the orange rings on the chart." : "";
  byId("hint").textContent = isDrawing() ? "Draw it in one stroke. Escape cancels." : dragging;
}

function follow(start) {
  const stroke = byId("stroke"), pixels = [within(stroke, start)];
  const signal = onRelease(attempt(async () => {
    const isWanted = isDrawing() && lengthsAlong(pixels).at(-1) > 30;
    setDrawing(false);
    if (isWanted) await drawingTarget().take(pixels.map((pixel) => stage.place(pixel).map((x) => x / millimetres())));
  }));
  addEventListener("pointermove", (event) => {
    pixels.push(within(stroke, event));
    stroke.firstChild.setAttribute("d", `M${pixels.join(" ")}`);
  }, { signal });
}

function lengthsAlong(points) {
  let total = 0;
  return points.map(([x, y], i) => (total += i && Math.hypot(x - points[i - 1][0], y - points[i - 1][1])));
}

// Evenly spaced. Those of a loop stop one step short of the start.
function resampled(points, count, isLoop) {
  const line = isLoop ? [...points, points[0]] : points, lengths = lengthsAlong(line);
  return Array.from({ length: count }, (_, k) => {
    const at = lengths.at(-1) * (k / (isLoop ? count : count - 1)), i = Math.max(lengths.findIndex((length) => length >= at), 1);
    const share = (at - lengths[i - 1]) / (lengths[i] - lengths[i - 1] || 1);
    return line[i].map((end, axis) => line[i - 1][axis] + share * (end - line[i - 1][axis]));
  });
}

// A hand often runs on past the start of a loop.
function withoutOverlap(points) {
  const lengths = lengthsAlong(points), gap = ([x, y]) => Math.hypot(x - points[0][0], y - points[0][1]);
  const gaps = points.map((point, i) => (lengths[i] > 0.8 * lengths.at(-1) ? gap(point) : Infinity));
  return points.slice(0, gaps.indexOf(Math.min(...gaps)) + 1);
}

function takePath(stroke) {
  const loop = withoutOverlap(stroke), isLoop = lengthsAlong([loop[0], loop.at(-1)])[1] < 0.08 * lengthsAlong(loop).at(-1);
  const perPixel = 0.2 / stage.view.scale / millimetres();
  const points = resampled(isLoop ? loop : stroke, PATH_POINTS, isLoop).map((point) => point.map((x) => snapped(x, perPixel)));
  return change({ "path.points": points, "path.closed": isLoop || null, "path.step": null, "path.stretches": null });
}

// Keeps the first harmonics of a loop.
function smoothed(points) {
  const turn = (k, i) => (2 * Math.PI * k * i) / points.length, sum = (list) => [0, 1].map((axis) => list.reduce((total, p) => total + p[axis], 0));
  const orders = Array.from({ length: 2 * HARMONICS + 1 }, (_, k) => k - HARMONICS);
  const terms = orders.map((k) => sum(points.map((point, i) => carried([0, 0, -turn(k, i)], point))).map((x) => x / points.length));
  return points.map((_, i) => sum(orders.map((k, j) => carried([0, 0, turn(k, i)], terms[j]))));
}

// Whether the line goes round the origin, well clear of it, and never doubles back as seen from there.
function circlesOrigin(points) {
  const turns = points.map(([x, y], i) => Math.sign(points.at(i - 1)[0] * y - points.at(i - 1)[1] * x));
  const radii = points.map((point) => Math.hypot(...point));
  return turns.every((turn) => turn === turns[0]) && Math.min(...radii) > 0.4 * Math.max(...radii);
}

async function takeOutline(key, stroke) {
  const points = smoothed(resampled(withoutOverlap(stroke), CURVE_POINTS, true));
  const rows = points.map((point) => point.map((x) => x.toFixed(5)).join(","));
  await useDataFile(new File([`x,y\n${rows.join("\n")}\n`], "drawn.csv"), key, circlesOrigin(points) ? null : "centroid");
}

byId("draw").addEventListener("click", () => setDrawing(!isDrawing()));
byId("stroke").addEventListener("pointerdown", (event) => event.button || follow(event));
onKeys(document, { Escape: () => setDrawing(false) });
