// Reads the numbers that packing.py writes.

const DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";

// With arithmetic and not shifts, which would cut the numbers to 32 bits.
function unpack([step, text]) {
  const values = [];
  let total = 0, folded = 0, weight = 1;
  for (const letter of text) {
    const digit = DIGITS.indexOf(letter);
    folded += (digit % 32) * weight;
    weight *= 32;
    if (digit < 32) {
      total += folded % 2 ? -(folded + 1) / 2 : folded / 2;
      values.push(total * step);
      folded = 0;
      weight = 1;
    }
  }
  return Float64Array.from(values);
}

// A function from the input angle to the track's other columns, or to null in a gap.
function readTrack(packedRuns) {
  const runs = packedRuns.map((run) => run.map(unpack));
  return (input) => {
    const run = runs.find(([inputs]) => inputs[0] - 1e-6 <= input && input <= inputs.at(-1) + 1e-6);
    if (!run) return null;
    const [inputs, ...columns] = run;
    let low = 0, high = inputs.length - 1;
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (inputs[middle] <= input) low = middle;
      else high = middle;
    }
    const share = (input - inputs[low]) / (inputs[high] - inputs[low] || 1);
    return columns.map((column) => column[low] + share * (column[high] - column[low]));
  };
}

// The pose of a place that is fixed in a body, from that body's pose.
function carried(pose, [u, v]) {
  if (!pose) return null;
  const [x, y, angle] = pose, cos = Math.cos(angle), sin = Math.sin(angle);
  return [x + u * cos - v * sin, y + u * sin + v * cos, angle];
}

function readScene(data) {
  const tracked = (item) => ({ ...item, at: item.on ? anchored(item.on) : readTrack(item.track) });
  const anchored = ({ part, place }) => (input) => carried(parts.get(part)?.at(input), place);
  const columns = (lines) => lines.map((line) => line.map(unpack));
  const bodies = data.bodies.map((body) => ({ ...tracked(body), loops: columns(body.loops) }));
  const parts = new Map(bodies.filter((body) => body.cut).map((body) => [body.name, body]));
  return {
    ...data,
    bodies,
    parts,
    springs: data.springs.map((spring) => ({ ...spring, ends: spring.anchors.map(anchored) })),
    sketches: data.sketches.map((sketch) => ({ ...sketch, lines: columns(sketch.lines), dots: sketch.dots.map(unpack) })),
    joints: data.joints.map(tracked),
    contacts: data.contacts.map(tracked),
    charts: data.charts.map(tracked),
  };
}

// Points [x, y, rise] along a spring's wire, from anchor to anchor, or none where an anchor has no pose.
function coil(spring, input) {
  const [start, end] = spring.ends.map((at) => at(input));
  if (!start || !end) return [];
  const turns = 12, steps = 12 * turns, dx = end[0] - start[0], dy = end[1] - start[1], length = Math.hypot(dx, dy) || 1;
  const radius = 0.45 * spring.diameter, hook = Math.min(spring.diameter / length, 0.25);
  const wound = Array.from({ length: steps + 1 }, (_, i) => {
    const along = hook + ((1 - 2 * hook) * i) / steps, angle = (2 * Math.PI * turns * i) / steps;
    const aside = (radius * Math.sin(angle)) / length;
    return [start[0] + along * dx - aside * dy, start[1] + along * dy + aside * dx, radius * Math.cos(angle)];
  });
  return [[start[0], start[1], 0], ...wound, [end[0], end[1], 0]];
}
