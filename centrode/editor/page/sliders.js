// The sliders under a field: one for each number in it. Their range is set round the value, and again after each drag.

const NARROW = 180; // A field whose bounds are no further apart than this slides from one to the other.

// A round step of which the span holds between 50 and 250.
function roundStep(span) {
  const decade = 10 ** Math.floor(Math.log10(span / 50));
  return decade * (span / decade > 250 ? 5 : 1);
}

function tidy(value) {
  return +value.toPrecision(12);
}

function sliderRange({ range: { least, most, open, whole }, unit }, value) {
  const reach = Math.abs(value) || { mm: 10, "°": 45 }[unit] || 1;
  let [from, to] = most - least <= NARROW && !whole ? [least, most] : [value - 1.5 * reach, value + 1.5 * reach];
  if (whole) to = Math.max(to, value + 5);
  [from, to] = [Math.max(from, least), Math.min(to, most)];
  const step = whole ? 1 : roundStep(to > from ? to - from : 1);
  const [min, max] = [Math.ceil(from / step - 1e-9) * step, Math.floor(to / step + 1e-9) * step].map(tidy);
  return { step, min: open.includes(min) ? tidy(min + step) : min, max: open.includes(max) ? tidy(max - step) : max };
}

function commonDivisor(a, b) {
  return b ? commonDivisor(b, a % b) : a;
}

// Segments must fill the turn and come back to their start, so what one gains is taken from the one that is tied to it.
function compensation(key, value) {
  const pairs = design.handles.filter((handle) => handle.closes).flatMap((handle) => [handle.across, handle.up]);
  const tied = pairs.filter((pair) => pair.length === 2 && pair.some((rule) => rule.key === key)).at(-1);
  if (!tied) return {};
  const [own, other] = tied[0].key === key ? tied : tied.toReversed();
  return { [other.key]: tidy(other.value + other.sign * own.sign * (value - own.value)) };
}

// `current` gives the field's node, and `set` takes its new text.
function makeSliders(current, set) {
  const box = element("div", { className: "sliders" });
  let values = [], shares = null, isTied = false;

  function move(i, value) {
    values = shares ? shares.map((share) => share * Math.max(Math.round(value / shares[0]), 1)) : values.with(i, tidy(value));
    set(values.join(", "));
    if (isTied) change(compensation(current().key, values[0]));
  }

  function show(text) {
    if (design.isHeld && box.contains(document.activeElement)) return;
    const node = current(), { least, most, count } = node.range;
    values = text ? text.split(",").map(Number) : Array(count || 1).fill(clamp(0, least, most));
    if (values.length > 3 || !values.every(Number.isFinite)) values = [];
    // Counts of teeth slide together, since their ratio is set by the motion.
    const isRatio = node.name === "count" && values.length === 2 && values.every((value) => Number.isInteger(value) && value > 0);
    shares = isRatio ? values.map((value) => value / commonDivisor(...values)) : null;
    const wanted = shares ? 1 : values.length;
    while (box.children.length > wanted) box.lastChild.remove();
    while (box.children.length < wanted) box.append(makeSlider(box.children.length, node));
    [...box.children].forEach((slider, i) => Object.assign(slider, sliderRange(node, values[i]), { value: values[i] }));
  }

  function makeSlider(i, { label }) {
    const slider = element("input", { type: "range", tabIndex: -1, ariaLabel: `${label}, slider` });
    slider.oninput = () => move(i, slider.valueAsNumber);
    slider.onpointerdown = () => {
      slider.focus();
      isTied = !building.faults.length;
      hold(true);
      onRelease(() => hold(false));
    };
    return slider;
  }

  function nudge(steps, i) {
    const slider = box.children[Math.min(i, box.children.length - 1)], at = [...box.children].indexOf(slider);
    isTied = !building.faults.length;
    if (slider) move(at, clamp(values[at] + steps * (shares?.[0] ?? slider.step), +slider.min, +slider.max));
  }

  return { element: box, show, nudge };
}

function onRelease(action) {
  const done = new AbortController();
  for (const type of ["pointerup", "pointercancel"]) {
    addEventListener(type, () => (done.abort(), action()), { signal: done.signal });
  }
  return done.signal;
}
