// Saving, watching the disk, opening, dropping in and downloading.

const WATCH_INTERVAL = 1000; // Milliseconds.

const disk = { limit: Infinity, files: [], stamps: null, refused: null, turn: 0 };

function isUnsaved() {
  return design.name !== null && design.text !== design.saved;
}

// A sample that was only looked at is no loss.
function hasWork() {
  return isUnsaved() && (past.done.length > 0 || design.isRestored);
}

function showSaved() {
  byId("saved").textContent = isUnsaved() ? "not saved" : "saved";
  document.title = `${isUnsaved() ? "• " : ""}${design.name} – Centrode`;
  try {
    const { name, text, saved } = design;
    sessionStorage.setItem(location.pathname, JSON.stringify({ name, text, saved }));
  } catch {
    // Without storage, the browser still asks before the page is left.
  }
}

async function save() {
  byId("file-name").blur();
  await edits.running;
  const { name, text, saved } = design;
  disk.turn++;
  try {
    await ask("save", { name, text, known: saved });
    design.saved = text;
    notify();
    showSaved();
  } catch (error) {
    if (!error.isConflict) throw error;
    offerChoice(error.message, (await ask("watch", { name, files: [] })).text);
  } finally {
    disk.turn++;
  }
}

// Whichever is chosen, Undo leads to the other.
function offerChoice(message, theirs) {
  disk.refused = theirs;
  const settle = (action) => () => {
    design.saved = theirs;
    return action();
  };
  notify(message, {
    "Load that file": settle(() => replaceText(theirs)),
    "Overwrite it": settle(() => (past.done.push(theirs), showText(), save())),
    "Decide later": () => {},
  });
}

async function watchDisk() {
  const { name } = design, { files, turn } = disk;
  const { text, stamps } = await ask("watch", { name, files });
  if (name !== design.name || turn !== disk.turn || turn % 2 || edits.running) return;
  const seen = { files: files.join(), stamps: stamps.join() };
  if (disk.stamps?.files === seen.files && disk.stamps.stamps !== seen.stamps) build({ again: true });
  disk.stamps = seen;
  if (design.saved === null || text === design.saved || (text === disk.refused && text !== null)) return;
  if (text !== null && text !== design.text && isUnsaved()) return offerChoice(`${name} was changed elsewhere.`, text);
  design.saved = text;
  replaceText(text ?? design.text);
  showSaved();
}

// A file that cannot be read just now, as while another program writes it, is tried again.
async function keepWatching() {
  if (design.name !== null && !document.hidden) await watchDisk().catch(() => {});
  setTimeout(keepWatching, WATCH_INTERVAL);
}

function rename({ target }) {
  const name = (target.value = target.value.trim().replace(/(\.toml)?$/i, ".toml"));
  if (name !== design.name) Object.assign(design, { name, saved: null });
  showSaved();
}

// `fetchDesign` gives the design that is to take the place of this one.
function leaveFor(fetchDesign) {
  const go = async () => openDesign(await fetchDesign());
  if (!hasWork()) return go();
  notify(`${design.name} has changes that are not saved.`, { "Discard them": go, "Keep editing": () => showGallery(false) });
}

function sendFile(route, file) {
  if (file.size > disk.limit * 1e6) throw new Error(`${file.name} is too large: the editor takes up to ${disk.limit} MB.`);
  return ask(`${route}?name=${encodeURIComponent(file.name)}`, file);
}

// An outline's own origin is seldom its pivot, and its own bumps seldom take teeth.
async function useDataFile(file, key, pivot = "centroid") {
  const { name } = await sendFile("upload", file), beside = (other) => key.replace(/\w+$/, other);
  const extras = Object.entries(key.endsWith("outline") ? { pivot, smooth: "auto", layer: null, inside: null } : {});
  const offered = extras.filter(([other]) => controls.has(beside(other)));
  await change({ [key]: name, ...Object.fromEntries(offered.map(([other, value]) => [beside(other), value])) });
}

// Without a `key`, a drawing goes to the design's outline, and a table to the field that has a file or to its table.
function takeFile(file, key) {
  if (!key && /\.(toml|json)$/i.test(file.name)) return leaveFor(() => sendFile("open", file));
  const fields = formNodes().filter((node) => node.file), named = (name) => fields.find((node) => node.name === name);
  const table = /\.(dxf|svg)$/i.test(file.name) ? null : fields.find((node) => node.given) ?? named("table");
  key ||= (table ?? named("outline") ?? named("points"))?.key;
  if (!key) throw new Error(`This design has no field that takes ${file.name}. Start from a gear, a cam, a copier or a path.`);
  return useDataFile(file, key);
}

function chooseFile(key) {
  const chooser = Object.assign(byId("chooser"), { value: "", accept: key ? "" : ".toml,.json" });
  chooser.onchange = attempt(() => takeFile(chooser.files[0], key));
  chooser.click();
}

function connectDropping() {
  const mark = (isOn) => document.body.classList.toggle("dropping", isOn);
  addEventListener("dragover", (event) => event.dataTransfer.types.includes("Files") && (event.preventDefault(), mark(true)));
  addEventListener("dragleave", () => mark(false));
  addEventListener("drop", attempt((event) => {
    const [file] = event.dataTransfer.files;
    mark(false);
    if (!file) return;
    event.preventDefault();
    return takeFile(file, event.target.closest?.("[data-file]")?.dataset.file);
  }));
}

async function download() {
  const formats = all(".formats :checked").map((box) => box.value), say = (text) => (byId("packing").textContent = text);
  const { name, text } = design, packing = new AbortController();
  byId("downloading").onclose = () => (packing.abort(), build());
  byId("pack").disabled = true;
  say("Building…");
  try {
    for await (const { writing, zip, notes, faults } of answers("download", { name, text, formats }, packing.signal)) {
      if (writing) say(`Writing ${writing.toUpperCase()}…`);
      if (faults) say(faults.map((fault) => fault.message).join("\n"));
      if (!zip) continue;
      const href = URL.createObjectURL(new Blob([Uint8Array.from(atob(zip), (letter) => letter.charCodeAt(0))]));
      element("a", { href, download: name.replace(/toml$/i, "zip") }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
      say(["The zip is in your downloads.", ...notes].join("\n"));
    }
  } catch (error) {
    say(packing.signal.aborted ? "" : error.message);
  }
  byId("pack").disabled = false;
}
