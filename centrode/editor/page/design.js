// The design's text, which is the one truth: its changes, its history, and the form and handles that follow from it.

const ONE_STEP = 1000; // Milliseconds. Changes to the same thing that follow more quickly are undone together.
const MOST_STEPS = 500;

const design = {
  name: null,
  text: "",
  saved: null, // The text that the file is known to hold, or null if there is none.
  form: [],
  handles: [],
  inches: false,
  parts: [],
  filled: {}, // The last good design, with what was left out filled in.
  lastKey: null,
  isRestored: false, // Whether it was kept over a reload of the page.
  isHeld: false, // Whether a slider or a handle is being dragged.
};
const past = { undone: [], done: [], subject: null, at: 0 };
const edits = { waiting: null, running: null };

function openDesign({ name, text, saved }) {
  Object.assign(design, { name, text, saved, form: [], handles: [], parts: [], filled: {}, lastKey: null, isRestored: false });
  Object.assign(past, { undone: [], done: [], subject: null });
  forgetMechanism();
  forgetForm();
  showGallery(false);
  byId("file-name").value = name;
  showText({ marksChange: false });
  return change();
}

// `subject` says what was changed, so that one drag or one typed word is one step of the history.
function setText(text, subject = null) {
  if (text === design.text) return;
  const goesOn = subject && subject === past.subject && (design.isHeld || performance.now() - past.at < ONE_STEP);
  if (!goesOn) past.done = [...past.done.slice(-MOST_STEPS), design.text];
  Object.assign(past, { undone: [], subject, at: performance.now() });
  design.text = text;
  showText();
}

function replaceText(text, subject) {
  design.lastKey = null;
  setText(text, subject);
  return change();
}

async function travel(from, to) {
  await edits.running;
  if (!past[from].length) return;
  past[to].push(design.text);
  Object.assign(design, { text: past[from].pop(), lastKey: null });
  past.subject = null;
  showText();
  await change({}, { overwrites: true });
}

const undo = () => travel("done", "undone"), redo = () => travel("undone", "done");

// `changes` are values by dotted key, and `typed` is the same as it was typed. Without either, the text is only read.
function change(changes = {}, { typed = {}, overwrites = false } = {}) {
  const before = edits.waiting ?? { changes: {}, typed: {} };
  for (const key of Object.keys(changes)) delete before.typed[key];
  edits.waiting = { changes: { ...before.changes, ...changes }, typed: { ...before.typed, ...typed }, overwrites };
  byId("bench").ariaBusy = true;
  return (edits.running ??= attempt(sendEdits)().finally(endEdits));
}

function endEdits() {
  edits.running = null;
  showBusy();
}

// One at a time, since each works on the text that the one before it gave.
async function sendEdits() {
  while (edits.waiting) {
    const { overwrites, ...edit } = edits.waiting, { text, parts } = design;
    const keys = Object.keys({ ...edit.changes, ...edit.typed });
    edits.waiting = null;
    const reply = await ask("edit", { ...edit, text, parts });
    if (design.text !== text) continue;
    if (keys.length) design.lastKey = keys[0];
    setText(reply.text, keys.join());
    build();
    byId("form").inert = !reply.form;
    Object.assign(design, { form: reply.form ?? design.form, handles: reply.handles ?? [], inches: reply.inches });
    if (edits.waiting && !design.isHeld) continue;
    showForm({ overwrites });
    showHandles();
    offerDrawing();
  }
}

function hold(isHeld) {
  design.isHeld = isHeld;
  past.subject = isHeld ? null : past.subject;
  if (!isHeld) change();
}

// Every table, list and field of the form.
function formNodes(nodes = design.form) {
  return nodes.flatMap((node) => [node, ...formNodes(node.children ?? [])]);
}

function stepsOf(key) {
  return key.match(/[^.[\]]+/g) ?? [];
}
