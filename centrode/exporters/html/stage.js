// One picture of the mechanism in an SVG element: a view, and the shapes seen through it.

const STILL = [0, 0, 0];
const MARGIN = 28; // Pixels round the mechanism when all of it is shown.

function addShape(parent, tag, attributes = {}) {
  const shape = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
  return parent.appendChild(shape);
}

class Stage {
  constructor(svg) {
    this.svg = svg;
    this.view = { x: 0, y: 0, scale: 1, width: 1, height: 1 };
  }

  // Replaces the shapes, and keeps the view. `box` is what the whole view takes in.
  show(scene, box = scene.box) {
    const { svg } = this;
    Object.assign(this, { scene, box });
    svg.replaceChildren();
    const [solids, edges, lines, labels] = [0, 1, 2, 3].map(() => addShape(svg, "g"));
    this.bodies = scene.bodies.map((body, i) => {
      const shape = addShape(solids, "path", { class: body.cut ? "body" : "item", fill: body.fill });
      if (body.cut) shape.dataset.part = body.name;
      addShape(shape, "title").textContent = body.item || body.name;
      // Drawn again over everything, faintly, so that a plate low in the stack still shows its edge.
      const edge = body.cut && addShape(edges, "path", { class: body.breached ? "edge breached" : "edge" });
      const clip = body.breached && addShape(addShape(svg, "clipPath", { id: `${svg.id}-${i}` }), "path");
      if (clip) shape.setAttribute("clip-path", `url(#${svg.id}-${i})`);
      return { body, shape, edge, clip };
    });
    this.sketches = scene.sketches.map((sketch) => ({
      sketch,
      shape: addShape(lines, "path", { class: `sketch ${sketch.layer}`, stroke: scene.colours[sketch.layer] }),
      dots: addShape(lines, "path", { class: "dots", stroke: scene.colours[sketch.layer] }),
    }));
    this.springs = scene.springs.map((spring) => ({ spring, shape: addShape(edges, "path", { class: "spring" }) }));
    this.joints = scene.joints.map((joint) => {
      const shape = addShape(labels, "g", { class: "joint" });
      addShape(shape, "circle", { r: 2 });
      addShape(shape, "text", { x: 8, y: -8 }).textContent = joint.name;
      return { joint, shape };
    });
    this.ring = addShape(svg, "circle", { class: "mark", r: 15 });
  }

  measure() {
    const { width, height } = this.svg.getBoundingClientRect();
    Object.assign(this.view, { width: width || 1, height: height || 1 });
    this.svg.setAttribute("viewBox", `0 0 ${this.view.width} ${this.view.height}`);
  }

  // The view that shows everything.
  whole() {
    const [left, bottom, right, top] = this.box, { width, height } = this.view;
    const margin = Math.min(MARGIN, width / 24);
    const scale = Math.min((width - 2 * margin) / (right - left), (height - 2 * margin) / (top - bottom));
    return { x: (left + right) / 2, y: (bottom + top) / 2, scale: Math.max(scale, 1e-9) };
  }

  // The place in the mechanism that a pixel shows.
  place([x, y]) {
    const { view } = this;
    return [view.x + (x - view.width / 2) / view.scale, view.y - (y - view.height / 2) / view.scale];
  }

  draw({ input, hidden, layers, emphasis, touching, place }) {
    const poses = new Map([[null, STILL]]);
    for (const { body, shape, edge, clip } of this.bodies) {
      const pose = body.cut && hidden.has(body.name) ? null : body.at(input);
      const outline = pathData(this.view, pose, body.loops);
      shape.setAttribute("d", outline);
      shape.classList.toggle("ghost", Boolean(touching) && !touching.includes(body.name));
      if (!edge) continue;
      if (clip) clip.setAttribute("d", pathData(this.view, pose, body.loops.slice(0, 1)));
      poses.set(body.name, body.at(input));
      edge.setAttribute("d", this.scene.stacked || clip || body.name === emphasis ? outline : "");
      edge.classList.toggle("emphasis", body.name === emphasis);
    }
    for (const { sketch, shape, dots } of this.sketches) {
      const pose = layers.has(sketch.layer) && poses.get(sketch.part), [us, vs] = sketch.dots;
      const places = pose ? Array.from(us, (u, i) => this.pixel(carried(pose, [u, vs[i]]))) : [];
      shape.setAttribute("d", pathData(this.view, pose, sketch.lines));
      dots.setAttribute("d", places.map((place) => `M${place}h0`).join(""));
    }
    for (const { spring, shape } of this.springs) {
      const wire = coil(spring, input), line = [0, 1].map((axis) => wire.map((point) => point[axis]));
      shape.setAttribute("d", pathData(this.view, wire.length && STILL, [line]));
    }
    for (const { joint, shape } of this.joints) this.put(shape, layers.has("joints") && joint.at(input));
    this.put(this.ring, place);
  }

  put(shape, place) {
    shape.style.display = place ? "" : "none";
    if (place) shape.setAttribute("transform", `translate(${this.pixel(place).map((n) => n.toFixed(2))})`);
  }

  pixel([x, y]) {
    const project = projection(this.view, STILL);
    return [project.x(x, y), project.y(x, y)];
  }
}
