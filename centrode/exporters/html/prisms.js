// Paints upright prisms on a plain canvas, with hidden faces removed and edges inked.
//
// The view is parallel and keeps upright lines upright. So a column of pixels sees one upright plane, which cuts each
// prism in rectangles, and of each rectangle only the near side and the top or bottom can show. Both are straight
// runs of pixels, which go through a depth buffer. The buffers hold column after column.
//
// Coordinates are pixels: x to the right, v level and away from the eye, z up.

const MOST_CROSSINGS = 256; // Of one prism's outline, in one column.
const INK = [34, 48, 60], MARKED = [240, 138, 36];
const CREASE = 22; // Neighbouring walls whose light differs by more than this meet at an edge.

class PrismPainter {
  constructor(canvas) {
    this.canvas = canvas;
    this.turned = document.createElement("canvas"); // Takes the picture with its columns as rows.
  }

  // `ratio` is buffer pixels to a pixel of the page, and `middle` the row at which v = z = 0.
  begin(width, height, ratio, elevation, middle) {
    if (width !== this.width || height !== this.height) this.allocate(width, height);
    Object.assign(this, { ratio, middle, sin: Math.sin(elevation), cos: Math.cos(elevation) });
    this.depth.fill(Infinity);
    this.face.fill(0);
    this.covered.fill(0);
    this.solids = [null];
  }

  allocate(width, height) {
    const size = width * height;
    Object.assign(this, { width, height, image: new ImageData(height, width), counts: new Uint16Array(width) });
    Object.assign(this, { depth: new Float32Array(size), face: new Uint16Array(size) });
    Object.assign(this, { light: new Uint8Array(size), covered: new Uint8Array(size) });
    this.crossings = new Float32Array(width * MOST_CROSSINGS);
    this.crossingLights = new Uint8Array(width * MOST_CROSSINGS);
    Object.assign(this.turned, { width: height, height: width });
  }

  // What is painted next belongs to this solid: `{ colour, isMarked, isWire }`. A marked one glows through others.
  use(solid) {
    this.wall = 2 * (this.solids.push(solid) - 1);
    this.isMarked = solid.isMarked;
  }

  // Each loop is x, v, x, v and so on.
  prism(loops, bottom, top) {
    const { counts, crossings, crossingLights } = this, cap = this.sin >= 0 ? top : bottom;
    for (const loop of loops) {
      for (let i = 0, j = loop.length - 2; i < loop.length; j = i, i += 2) {
        if (loop[i] > loop[j]) this.cross(loop[j], loop[j + 1], loop[i], loop[i + 1]);
        else this.cross(loop[i], loop[i + 1], loop[j], loop[j + 1]);
      }
    }
    for (let column = 0; column < this.width; column++) {
      for (let k = column * MOST_CROSSINGS, end = k + counts[column] - 1; k < end; k += 2) {
        this.run(column, crossings[k], bottom, crossings[k], top, this.wall, crossingLights[k]);
        this.run(column, crossings[k], cap, crossings[k + 1], cap, this.wall + 1, this.sin >= 0 ? 255 : 232);
      }
      counts[column] = 0;
    }
  }

  // Notes where an edge, given from left to right, crosses each column. The nearest crossing stands first.
  cross(x, v, toX, toV) {
    const { counts, crossings, crossingLights } = this, end = Math.min(Math.ceil(toX), this.width);
    if (Math.ceil(x) >= end) return;
    const slope = (toV - v) / (toX - x), light = 186 - (46 * slope) / Math.hypot(1, slope);
    for (let column = Math.max(Math.ceil(x), 0); column < end; column++) {
      if (counts[column] === MOST_CROSSINGS) continue;
      const at = v + slope * (column - x), first = column * MOST_CROSSINGS;
      let k = first + counts[column]++;
      for (; k > first && crossings[k - 1] > at; k--) {
        crossings[k] = crossings[k - 1];
        crossingLights[k] = crossingLights[k - 1];
      }
      crossings[k] = at;
      crossingLights[k] = light;
    }
  }

  run(column, v, z, toV, toZ, face, light) {
    const { sin, cos, depth } = this, offset = column * this.height;
    const from = this.middle - v * sin - z * cos, to = this.middle - toV * sin - toZ * cos;
    const first = Math.max(Math.ceil(Math.min(from, to)), 0), end = Math.min(Math.ceil(Math.max(from, to)), this.height);
    if (first >= end) return;
    const slope = ((toV - v) * cos - (toZ - z) * sin) / (to - from), faces = this.face, lights = this.light;
    if (this.isMarked) this.covered.fill(1, offset + first, offset + end);
    for (let i = offset + first, at = v * cos - z * sin + slope * (first - from); i < offset + end; i++, at += slope) {
      if (at >= depth[i]) continue;
      depth[i] = at;
      faces[i] = face;
      lights[i] = light;
    }
  }

  // A line through points [x, v, z], drawn as a row of small squares that face the eye.
  wire(points, thickness) {
    const half = thickness / 2, dv = half * this.sin, dz = half * this.cos;
    for (let i = 1; i < points.length; i++) {
      const [a, b] = [points[i - 1], points[i]];
      const steps = clamp(Math.ceil(Math.hypot(b[0] - a[0], b[1] - a[1], b[2] - a[2]) / half), 1, 2000);
      for (let step = 0; step < steps; step++) {
        const [x, v, z] = a.map((start, axis) => start + ((b[axis] - start) * step) / steps);
        for (let column = Math.max(Math.ceil(x - half), 0); column < Math.min(x + half, this.width); column++) {
          this.run(column, v - dv, z - dz, v + dv, z + dz, this.wall, 255);
        }
      }
    }
  }

  // Colours the pixels, inks those at which a face ends, and puts the picture on the canvas.
  finish() {
    const { face, light, depth, covered, height, solids } = this, pixels = new Uint32Array(this.image.data.buffer);
    const ink = Math.min(0.42 * this.ratio, 0.85), step = 7 * this.ratio;
    pixels.fill(0);
    for (let i = 0, end = face.length - height; i < end; i++) {
      const here = face[i], right = i + height;
      let isEdge = here !== face[i + 1] || here !== face[right];
      if (!here && !isEdge) continue;
      if (!isEdge && here % 2 === 0) {
        isEdge = Math.abs(depth[i] - depth[right]) > step || Math.abs(depth[i] - depth[i + 1]) > step / this.cos;
        isEdge ||= Math.abs(light[i] - light[right]) > CREASE;
      }
      const solid = solids[(here || face[i + 1] || face[right]) >> 1], { colour } = solid;
      const tint = isEdge && !solid.isWire ? INK : MARKED, lit = here ? light[i] / 255 : 1;
      const share = tint === INK ? ink : covered[i] && !solid.isMarked ? 0.3 : 0, kept = lit * (1 - share);
      pixels[i] = 0xff000000 | ((colour[2] * kept + tint[2] * share) << 16) |
        ((colour[1] * kept + tint[1] * share) << 8) | (colour[0] * kept + tint[0] * share);
    }
    this.present();
  }

  present() {
    const { canvas } = this, context = canvas.getContext("2d");
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.round(side * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    this.turned.getContext("2d").putImageData(this.image, 0, 0);
    context.setTransform(0, height / this.height, width / this.width, 0, 0, 0);
    context.clearRect(0, 0, this.height, this.width);
    context.drawImage(this.turned, 0, 0);
  }

  // The solid that shows at a pixel of the page.
  solidAt(x, y) {
    return this.solids?.[this.face[Math.floor(x * this.ratio) * this.height + Math.floor(y * this.ratio)] >> 1];
  }
}

// A loop of arcs as x, y, x, y and so on, within `slack` of it.
function flatten([xs, ys, heights], slack) {
  const points = [];
  xs.forEach((x, i) => {
    const y = ys[i], dx = xs[(i + 1) % xs.length] - x, dy = ys[(i + 1) % ys.length] - y;
    const half = 2 * Math.atan2(2 * heights[i], Math.hypot(dx, dy)); // Half of the angle that the arc turns through.
    const steps = Math.ceil(Math.max(Math.sqrt(Math.abs(heights[i]) / slack), 16 * Math.abs(half), 1));
    for (let step = 0; step < steps; step++) {
      const share = step / steps, reach = step && Math.sin(half * share) / Math.sin(half);
      points.push(...carried([x, y, half * (share - 1)], [reach * dx, reach * dy]).slice(0, 2));
    }
  });
  return Float64Array.from(points);
}
