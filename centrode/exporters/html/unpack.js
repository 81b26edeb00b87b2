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

function readScene(data) {
  const tracked = (item) => ({ ...item, at: readTrack(item.track) });
  const columns = (lines) => lines.map((line) => line.map(unpack));
  return {
    ...data,
    bodies: data.bodies.map((body) => ({ ...tracked(body), loops: columns(body.loops) })),
    sketches: data.sketches.map((sketch) => ({ ...sketch, lines: columns(sketch.lines) })),
    joints: data.joints.map(tracked),
    contacts: data.contacts.map(tracked),
    charts: data.charts.map(tracked),
  };
}
