// The samples, moving. They are built one after another, those in sight first, and only while the gallery is open.

const CARD = { width: 240, height: 150, margin: 10 };
const SHEET = 4000; // Each outline is traced once, in a view this wide, and then only moved.

const gallery = { cards: [], frame: null, isLoading: false };

function showGallery(isOpen) {
  byId("gallery").hidden = !isOpen;
  byId("to-design").hidden = !isOpen || design.name === null;
  document.body.classList.toggle("has-design", !isOpen);
  cancelAnimationFrame(gallery.frame);
  if (!isOpen) return;
  pause();
  attempt(loadCards)();
  if (!matchMedia("(prefers-reduced-motion: reduce)").matches) gallery.frame = requestAnimationFrame(moveCards);
}

async function loadCards() {
  if (gallery.isLoading) return;
  gallery.isLoading = true;
  try {
    for (let waiting; !byId("gallery").hidden && (waiting = gallery.cards.filter((card) => !card.move)).length; ) {
      const card = waiting.find((card) => card.isInSight) ?? waiting[0];
      const { data, points, faults } = await ask("preview", { name: card.element.dataset.sample });
      const svg = card.element.querySelector("svg");
      if (data || points || faults) card.move = data ? drawMechanism(svg, readScene(data)) : drawTask(svg, points ?? []);
      card.move?.(0);
    }
  } finally {
    gallery.isLoading = false;
  }
}

function cardView([left, bottom, right, top]) {
  const scale = Math.min((CARD.width - 2 * CARD.margin) / (right - left), (CARD.height - 2 * CARD.margin) / (top - bottom));
  return { ...CARD, x: (left + right) / 2, y: (bottom + top) / 2, scale };
}

// Gives the function that sets the picture for a time in seconds.
function drawMechanism(svg, scene) {
  const view = cardView(scene.box), own = { x: 0, y: 0, scale: view.scale, width: SHEET, height: SHEET };
  const project = projection(view, STILL), span = scene.last - scene.first;
  const shapes = scene.bodies.map((body) => addShape(svg, "path", { class: "body", fill: body.fill, d: pathData(own, STILL, body.loops) }));
  for (const { layer, part, lines } of scene.sketches.filter(({ layer, part }) => layer === "path" && part === null)) {
    addShape(svg, "path", { class: "sketch", stroke: scene.colours[layer], d: pathData(view, STILL, lines) });
  }
  return (seconds) => {
    const laps = seconds / Math.max(Math.abs(span) / DEGREES_A_SECOND, SHORTEST_CYCLE) + 0.15;
    const input = scene.first + span * (scene.closed ? laps % 1 : 1 - Math.abs((laps % 2) - 1));
    scene.bodies.forEach((body, i) => {
      const [x, y, angle] = body.at(input) ?? STILL, turn = (-angle * 180) / Math.PI;
      shapes[i].setAttribute("transform", `translate(${project.x(x, y)} ${project.y(x, y)}) rotate(${turn}) translate(${-SHEET / 2} ${-SHEET / 2})`);
    });
  };
}

// A sample that needs a search shows what it asks for: a point that visits its points, or else one that goes round.
function drawTask(svg, asked) {
  const points = asked.length > 1 ? asked : Array.from({ length: 12 }, (_, i) => carried([0, 0, (-i * Math.PI) / 6], [1, 0]));
  const view = cardView(boxOf(points));
  const project = projection({ ...view, scale: 0.6 * view.scale }, STILL), pixels = points.map(([x, y]) => [project.x(x, y), project.y(x, y) - 8]);
  addShape(svg, "path", { class: "dots", stroke: "#aab4be", d: pixels.map((pixel) => `M${pixel}h0`).join("") });
  addShape(svg, "text", { x: CARD.width / 2, y: CARD.height - 12, "text-anchor": "middle", "font-size": 11, fill: "#5d6b78" }).textContent = "Searches when it is opened";
  const dot = addShape(svg, "circle", { r: 5, fill: "#d9620f" }), way = resampled(pixels, 240, true);
  return (seconds) => dot.setAttribute("transform", `translate(${way[Math.floor(seconds * 60) % way.length]})`);
}

function moveCards(now) {
  for (const card of gallery.cards) if (card.isInSight) card.move?.(now / 1000);
  gallery.frame = requestAnimationFrame(moveCards);
}

function connectGallery() {
  gallery.cards = all(".card").map((element) => ({ element }));
  const sight = new IntersectionObserver((entries) => {
    for (const { target, isIntersecting } of entries) gallery.cards.find((card) => card.element === target).isInSight = isIntersecting;
  });
  for (const { element } of gallery.cards) sight.observe(element);
  on("click", ".card", attempt((card) => leaveFor(() => ask("sample", { name: card.dataset.sample }))));
}
