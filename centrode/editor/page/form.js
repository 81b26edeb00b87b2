// The form. Its elements are kept from one change to the next, so that neither the focus nor a drag is lost.

const controls = new Map(); // By key: the element, and how to show a node in it.
const upFront = new Set(); // Keys stay up front once they have been given, so that nothing moves under the pointer.
const help = element("p", { id: "help" });
let topGroup;

function forgetForm() {
  controls.clear();
  upFront.clear();
  help.replaceChildren();
  topGroup = makeGroup();
  byId("form").replaceChildren(...topGroup.elements, help);
}

function showForm({ overwrites = false } = {}) {
  topGroup.show(design.form, overwrites);
  const keys = new Set(formNodes().map((node) => node.key));
  for (const key of controls.keys()) if (!keys.has(key)) controls.delete(key);
  showFaultsInForm();
}

// The common children, and the others behind a line that opens.
function makeGroup() {
  const [common, rare] = [0, 1].map(() => element("div", { className: "rows" }));
  const names = element("span"), details = element("details", {}, element("summary", {}, "More", names), rare);
  const show = (nodes, overwrites) => {
    const isOnly = !nodes.some((node) => node.common) && nodes.length <= 3;
    for (const node of nodes) if ((node.common || isOnly) && !(details.open && controls.has(node.key))) upFront.add(node.key);
    const elements = (isUpFront) => nodes.filter((node) => upFront.has(node.key) === isUpFront).map((node) => shown(node, overwrites));
    arrange(common, elements(true));
    arrange(rare, elements(false));
    names.textContent = `: ${nodes.filter((node) => !upFront.has(node.key)).map((node) => node.label.toLowerCase()).join(", ")}`;
    details.hidden = !rare.children.length;
  };
  return { elements: [common, details], show };
}

// Those that are there keep their places.
function arrange(parent, children) {
  for (const child of [...parent.children]) if (!children.includes(child)) child.remove();
  for (const child of children) if (child.parentElement !== parent) parent.append(child);
}

function shown(node, overwrites) {
  const shape = JSON.stringify([node.type, node.label, node.choices, node.range, node.optional]);
  if (controls.get(node.key)?.shape !== shape) {
    const wrong = element("p", { className: "wrong", id: `wrong-${node.key}` });
    const made = (node.type === "field" ? makeField : makeTable)(node, wrong);
    controls.get(node.key)?.element.replaceWith(made.element);
    controls.set(node.key, { ...made, shape, wrong });
    for (const type of ["pointerover", "focusin"]) {
      made.element.addEventListener(type, (event) => {
        event.stopPropagation();
        help.replaceChildren(element("code", {}, node.key), node.help && `: ${node.help}`);
      });
    }
  }
  const control = controls.get(node.key);
  control.node = node;
  control.show(node, overwrites);
  return control.element;
}

function clearButton({ key, label }) {
  return button("×", () => change({ [key]: null }), { className: "clear", title: "Leave out", ariaLabel: `Leave out ${label}` });
}

function makeTable(node, wrong) {
  const { key, label } = node;
  const toggle = node.optional && element("input", { type: "checkbox", name: key });
  const clear = !toggle && clearButton(node), group = makeGroup();
  const heading = element("div", { className: "heading" }, element("label", {}, toggle, label), clear);
  const add = node.type === "list" && button("Add one", addEntry, { className: "add" });
  if (toggle) toggle.onchange = () => change({ [key]: toggle.checked ? {} : null });

  function addEntry() {
    return change({}, { typed: { [key]: controls.get(key).node.longer } });
  }

  const show = (node, overwrites) => {
    if (toggle) toggle.checked = node.given;
    else clear.hidden = !node.given;
    group.show(node.children, overwrites);
  };
  return { element: element("fieldset", { ariaLabel: label }, heading, wrong, ...group.elements, add), show };
}

function makeField(node, wrong) {
  const { key } = node, input = element("input", { name: key, id: `field-${key}`, spellcheck: false });
  const unit = element("span", { className: "unit" }), clear = clearButton(node), current = () => controls.get(key).node;
  const set = (text) => {
    input.value = text;
    return setField(current(), text);
  };
  const select = node.choices.length > 0 && makeChoices(node, set), sliders = node.range && makeSliders(current, set);
  const pick = node.file && button("File…", () => chooseFile(key), { className: "aid" });
  const expand = node.expands && button("…", () => change({ [key]: {} }), { className: "aid", ariaLabel: `${node.label} in detail` });
  input.setAttribute("aria-describedby", `help ${wrong.id}`);
  // An empty field is left out only when it is left, or the line and its comment would go while a value is retyped.
  input.oninput = () => input.value.trim() && setField(current(), input.value);
  input.onchange = () => input.value.trim() || change({ [key]: null });
  input.onkeydown = (event) => {
    const by = { ArrowUp: 1, ArrowDown: -1 }[event.key], { choices, closed } = node;
    if (!by) return;
    event.preventDefault();
    if (sliders && !closed) sliders.nudge(by * (event.shiftKey ? 10 : 1), input.value.slice(0, input.selectionStart).split(",").length - 1);
    else if (select) set(choices.at((choices.indexOf(input.value || input.placeholder) - by) % choices.length));
  };
  const row = element("div", { className: "field" }, element("label", { htmlFor: input.id }, node.label),
    element("span", { className: "entry" }, input, unit, pick, expand, select), clear, sliders?.element, wrong);
  row.dataset.file = node.file ? key : "";
  const show = (node, overwrites) => {
    if (overwrites || document.activeElement !== input || !node.given) input.value = node.text;
    input.placeholder = node.default || filledIn(key);
    unit.textContent = node.unit;
    clear.hidden = !node.given;
    row.classList.toggle("given", node.given);
    if (document.activeElement !== input) row.classList.toggle("wide", node.text.length > 16);
    if (select) select.value = node.text;
    if (sliders) sliders.show(input.value || input.placeholder);
  };
  return { element: row, show, input };
}

// A list that drops down from the field, which stays an input so that its value can be typed too.
function makeChoices({ choices, closed, label }, set) {
  const select = element("select", { className: closed ? "whole" : "", tabIndex: -1, ariaLabel: `Choices of ${label}` });
  select.append(...choices.map((choice) => element("option", {}, choice)));
  select.onchange = () => set(select.value);
  return select;
}

function setField({ key, textual, listed }, text) {
  if (textual) return change({ [key]: text });
  return change({}, { typed: { [key]: listed && /^[^[{]*,/.test(text) ? `[${text}]` : text.trim() } });
}

// What the last build took for a key that is left out.
function filledIn(key) {
  const steps = stepsOf(key), value = steps.reduce((table, step) => table?.[Array.isArray(table) ? step - 1 : step], design.filled);
  const text = [value].flat().map((item) => (typeof item === "number" ? +item.toPrecision(5) : typeof item === "object" ? "" : item));
  const figure = document.querySelector(`[data-figure="${CSS.escape(steps.at(-1))}_mm"]`);
  return text.join(", ") || (figure?.textContent.match(/^[\d.]+/)?.[0] ?? "");
}

// An error that names no key stands at the field that was changed last.
function showFaultsInForm() {
  for (const { wrong, input } of controls.values()) {
    wrong.textContent = "";
    input?.removeAttribute("aria-invalid");
  }
  for (const { key, line, message } of building.faults) {
    let nearest = line ? "" : key ?? design.lastKey ?? "";
    while (nearest && !controls.has(nearest)) nearest = nearest.replace(/(^|\.|\[)[^.[]*$/, "");
    if (!nearest) continue;
    const { wrong, input } = controls.get(nearest);
    wrong.textContent = `${wrong.textContent}\n${message}`.trim();
    input?.setAttribute("aria-invalid", true);
    for (let list = wrong; (list = list.parentElement.closest("details")); ) list.open = true;
  }
}
