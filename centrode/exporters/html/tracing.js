// Turns lines and arcs into SVG paths in pixels.
//
// Browsers draw in single precision, which at the zoom of one tooth's contact would shift an outline by more
// than its tolerance. So every point is placed here, in double precision, and what is out of sight is pressed
// onto a frame just outside the view. The browser sees only small numbers.

const FRAME = 64; // Pixels between the view and the frame.
const FLAT = 0.05; // An arc lower than this many pixels is drawn as its chord.
const NEAR = 0.4; // A point this close to the last one drawn is left out.

// From a body's own axes to pixels. The view has a centre, a scale, a width and a height.
function projection(view, [x, y, angle]) {
  const cos = view.scale * Math.cos(angle), sin = view.scale * Math.sin(angle);
  const left = view.width / 2 + view.scale * (x - view.x), top = view.height / 2 - view.scale * (y - view.y);
  return { x: (u, v) => left + cos * u - sin * v, y: (u, v) => top - sin * u - cos * v };
}

class Pen {
  constructor(view) {
    this.view = view;
    this.text = "";
  }

  // With `heights`, a closed loop of arcs; without, an open line.
  trace(project, [us, vs, heights]) {
    let x = project.x(us[0], vs[0]), y = project.y(us[0], vs[0]);
    this.lastX = this.lastY = Infinity;
    this.text += "M";
    this.point(x, y);
    for (let i = 0; i < us.length - (heights ? 0 : 1); i++) {
      const next = (i + 1) % us.length;
      const toX = project.x(us[next], vs[next]), toY = project.y(us[next], vs[next]);
      this.arc(x, y, toX, toY, heights ? heights[i] * this.view.scale : 0);
      x = toX;
      y = toY;
    }
    if (heights) this.text += "z";
  }

  arc(x, y, toX, toY, height) {
    const dx = toX - x, dy = toY - y, chord = Math.sqrt(dx * dx + dy * dy), reach = Math.abs(height) + 2;
    const unseen =
      Math.max(x, toX) < -reach || Math.min(x, toX) > this.view.width + reach ||
      Math.max(y, toY) < -reach || Math.min(y, toY) > this.view.height + reach;
    const plain = Math.abs(height) < FLAT && (chord < FRAME / 2 || (this.holds(x, y) && this.holds(toX, toY)));
    if (unseen || plain || !(chord > FLAT)) return this.point(toX, toY);
    const midX = x + dx / 2 - (dy * height) / chord, midY = y + dy / 2 + (dx * height) / chord;
    const halfChord = Math.sqrt((chord * chord) / 4 + height * height);
    const halfHeight = (height * halfChord) / (chord + 2 * halfChord);
    this.arc(x, y, midX, midY, halfHeight);
    this.arc(midX, midY, toX, toY, halfHeight);
  }

  holds(x, y) {
    return x > -FRAME && x < this.view.width + FRAME && y > -FRAME && y < this.view.height + FRAME;
  }

  point(x, y) {
    x = clamp(x, -FRAME, this.view.width + FRAME);
    y = clamp(y, -FRAME, this.view.height + FRAME);
    if (Math.abs(x - this.lastX) < NEAR && Math.abs(y - this.lastY) < NEAR) return;
    this.text += `${Math.round(x * 100) / 100},${Math.round(y * 100) / 100} `;
    this.lastX = x;
    this.lastY = y;
  }
}

function pathData(view, pose, lines) {
  if (!pose) return "";
  const pen = new Pen(view), project = projection(view, pose);
  for (const line of lines) pen.trace(project, line);
  return pen.text;
}

function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}
