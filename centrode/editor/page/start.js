// Connects the editor's buttons and keys, and opens the first design.

function showInSpace(isOn) {
  byId("in-space").ariaPressed = isOn;
  byId("space").hidden = !isOn;
  byId("plan").classList.toggle("behind", isOn);
  setDrawing(false);
  offerDrawing();
}

async function openDownload() {
  await edits.running;
  byId("packing").textContent = "";
  byId("downloading").showModal();
}

const clicks = {
  "to-gallery": () => showGallery(true),
  "to-design": () => (showGallery(false), build(), playUnlessUnwanted()),
  open: () => chooseFile(),
  undo,
  redo,
  save,
  download: openDownload,
  pack: download,
  "close-download": () => byId("downloading").close(),
  "in-space": () => showInSpace(byId("space").hidden),
  stop: () => (building.job?.abort(), ask("stop")),
};
for (const [id, action] of Object.entries(clicks)) byId(id).addEventListener("click", attempt(() => action()));

addEventListener("keydown", (event) => {
  const action = { s: save, y: redo, z: event.shiftKey ? redo : undo }[event.key?.toLowerCase()];
  if (!action || !(event.ctrlKey || event.metaKey) || event.altKey || design.name === null) return;
  event.preventDefault();
  attempt(action)();
});
addEventListener("beforeunload", (event) => hasWork() && event.preventDefault());
byId("file-name").addEventListener("change", rename);
byId("form").addEventListener("submit", (event) => event.preventDefault());
byId("form").addEventListener("pointerleave", () => byId("form").contains(document.activeElement) || help.replaceChildren());
on("click", "[data-change]", (apply) => change(JSON.parse(apply.dataset.change), { overwrites: true }));
on("click", ".pick", (pick) => replaceText(pick.dataset.design));
connectDropping();
connectGallery();

attempt(async () => {
  const { opened, folder, limit } = await ask("start"), kept = JSON.parse(sessionStorage.getItem(location.pathname));
  disk.limit = limit;
  byId("file-name").title = `It is saved in ${folder}`;
  if (kept ?? opened) openDesign(kept ?? opened);
  else showGallery(true);
  design.isRestored = Boolean(kept);
  keepWatching();
})();
