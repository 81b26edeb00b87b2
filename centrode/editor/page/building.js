// Builds the design, and shows what comes of it. The pieces of HTML are the report's, made and escaped by the server.

const QUIET_WORK = 500; // Milliseconds. A build that is over sooner shows no bar.
const SLOW_BUILD = 220; // Milliseconds. After one that takes longer, the figures that are quick to find are sent ahead.

const building = { slow: false, text: null, job: null, faults: [], timer: null, isFresh: true };

function forgetMechanism() {
  building.job?.abort();
  Object.assign(building, { text: null, job: null, faults: [], isFresh: true });
  for (const id of ["legend", "charts", "checks", "figures", "others", "steps", "faults", "stage"]) byId(id).replaceChildren();
  showVerdict("", "");
  unload();
}

// A new build takes the place of one that is running. During a drag it waits, or nothing would ever be shown.
function build({ again = false } = {}) {
  if ((building.text === design.text && !again) || (design.isHeld && building.job && !building.job.isShown)) return;
  building.job?.abort();
  const job = (building.job = new AbortController()), { name, text } = design;
  building.text = text;
  job.start = performance.now();
  for (const row of all("#figures .fresh")) row.classList.remove("fresh");
  showWork("Building…");
  attempt(async () => {
    try {
      for await (const answer of answers("build", { name, text, slow: building.slow }, job.signal)) if (job === building.job) receive(answer, job);
    } finally {
      if (job === building.job) finishBuild(job);
    }
  })();
}

function finishBuild(job) {
  building.job = null;
  showWork(null);
  if (job.isShown) return;
  building.text = null;
  showFaults({ faults: [] }, "Stopped");
  byId("faults").append(button("Build again", () => build(), { className: "apply" }));
}

function receive(answer, job) {
  if ("progress" in answer) return showWork("Searching…", answer.progress);
  if (answer.advice) return answer.advice.faults ? showFaults(answer.advice) : showChecks(answer.advice.checks);
  if (answer.files) disk.files = answer.files;
  if (answer.early) return showEarlyFigures(answer.early);
  if (answer.verdict) building.slow = performance.now() - job.start > SLOW_BUILD;
  if (answer.verdict) return showFindings(answer);
  if (answer.data) return showMechanism(answer);
  if (answer.faults) showFaults(answer);
  job.isShown = true;
  showWork(answer.advising ? "Looking for advice…" : answer.faults ? "Building…" : null);
  if (design.isHeld) build();
}

function showWork(text, share) {
  const bar = byId("working"), progress = bar.querySelector("progress");
  if (share === undefined) progress.removeAttribute("value");
  else progress.value = share;
  byId("work").textContent = text;
  showBusy();
  if (share > 0) return showLongWork();
  clearTimeout(building.timer);
  if (text === null) bar.hidden = true;
  else building.timer = setTimeout(showLongWork, QUIET_WORK);
}

// What is in view is then no longer the design's, and its verdict must not be taken for that.
function showLongWork() {
  byId("working").hidden = false;
  if (!building.job?.isShown && !design.isHeld) byId("bench").classList.add("stale");
}

function showBusy() {
  byId("bench").ariaBusy = Boolean(edits.running || building.job);
}

function showVerdict(status, headline) {
  byId("verdict").className = `verdict ${status}`;
  byId("verdict").replaceChildren(element("span", { className: status && "sign" }), headline);
}

function markFaults(faults) {
  building.faults = faults;
  showFaultsInForm();
  showFaultsInText();
}

function showFaults({ faults, change: remedy = {}, drawing }, headline = "Does not build") {
  const apply = Object.keys(remedy).length > 0 && element("button", { type: "button", className: "apply" });
  if (apply) apply.dataset.change = JSON.stringify(remedy);
  const picture = drawing && element("img", { src: drawing, alt: "The drawing, with its loops numbered" });
  byId("faults").replaceChildren(...faults.map(({ message }) => element("p", {}, message)), picture || "", apply || "");
  if (apply) nameChange(apply);
  for (const row of all("#figures .fresh")) row.classList.remove("fresh");
  byId("bench").classList.add("stale");
  byId("checks").inert = true;
  showVerdict("fail", headline);
  markFaults(faults);
}

// A remedy may offer a choice, so the button spells out the one change that it makes, from the data that it sends.
function nameChange(apply) {
  const lines = Object.entries(JSON.parse(apply.dataset.change)).map(([key, value]) => (value === null ? `leave out ${key}` : `${key} = ${asTyped(value)}`));
  apply.replaceChildren("Apply", ...lines.flatMap((line) => [" ", element("code", {}, line)]));
}

function asTyped(value) {
  if (Array.isArray(value)) return `[${value.map(asTyped).join(", ")}]`;
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  return `{ ${Object.entries(value).map(([key, item]) => `${key} = ${asTyped(item)}`).join(", ")} }`;
}

// Lists that the user has opened stay open.
function showChecks(html) {
  const title = (list) => list.closest("li").querySelector(".check-title").textContent;
  const open = new Set(all("#checks details[open]").map(title));
  byId("checks").innerHTML = html;
  all("#checks [data-change]").forEach(nameChange);
  for (const list of all("#checks details")) list.open = open.has(title(list));
}

function showEarlyFigures(texts) {
  for (const figure of all("[data-figure]").filter(({ dataset }) => Object.hasOwn(texts, dataset.figure))) {
    figure.dataset.before ??= figure.textContent;
    figure.textContent = texts[figure.dataset.figure];
    figure.classList.toggle("changed", figure.textContent !== figure.dataset.before);
    figure.parentElement.classList.add("fresh");
  }
}

function showFindings(answer) {
  const before = new Map(all("[data-figure]").map(({ dataset, textContent }) => [dataset.figure, dataset.before ?? textContent]));
  byId("figures").innerHTML = answer.figures;
  for (const figure of all("[data-figure]")) {
    figure.classList.toggle("changed", before.size > 0 && before.get(figure.dataset.figure) !== figure.textContent);
  }
  showChecks(answer.checks);
  showVerdict(answer.verdict.status, answer.verdict.headline);
  byId("faults").replaceChildren(...answer.warnings.map((text) => element("p", { className: "caution" }, text)));
  byId("checks").inert = false;
  markFaults([]);
}

function showMechanism(answer) {
  const focused = document.activeElement, hasNewParts = answer.parts.join() !== design.parts.join();
  for (const id of ["legend", "charts", "others", "steps"]) byId(id).innerHTML = answer[id];
  Object.assign(design, { parts: answer.parts, filled: answer.filled });
  byId("bench").classList.remove("stale");
  load(answer.data, { keepView: design.isHeld });
  showHandles();
  if (focused.matches(".grip")) focused.focus({ preventScroll: true });
  if (hasNewParts) change();
  else if (!edits.running) showForm();
  if (building.isFresh) playUnlessUnwanted();
  building.isFresh = false;
}
