// The pane of text. It is typed in a clear textarea, under which a coloured copy lies.

const LINE_HEIGHT = 18, MOST_COLOURED_LINES = 2000;
const TOKENS = /(?<comment>#.*)|(?<table>^\s*\[+[\w. "-]+\]+\s*(?=#|$))|(?<string>"(?:\\.|[^"\\])*"|'[^']*')|(?<number>(?<![\w.-])-?\d[\d._e+-]*|\btrue\b|\bfalse\b)|[\w-]+|./g;

let paintedLines = [];

function colouredLine(line, i) {
  if (i >= MOST_COLOURED_LINES || line.length > 2000) return element("div", {}, line);
  return element("div", {}, ...[...line.matchAll(TOKENS)].map(({ 0: text, groups }) => {
    const className = Object.keys(groups).find((name) => groups[name]);
    return className ? element("span", { className }, text) : text;
  }));
}

// Lines that the form has changed are marked, and brought into sight.
function showText({ marksChange = true } = {}) {
  const area = byId("text"), painted = byId("painted"), lines = design.text.split("\n");
  const isTyped = area.value === design.text, before = new Set(paintedLines), rows = [...painted.children];
  painted.replaceChildren();
  lines.forEach((line, i) => {
    const row = line === paintedLines[i] ? rows[i] : colouredLine(line, i);
    row.className = marksChange && !isTyped && !before.has(line) ? "changed" : "";
    painted.append(row);
  });
  paintedLines = lines;
  if (!isTyped) {
    const { scrollTop, selectionStart } = area, first = [...painted.children].findIndex((row) => row.className);
    const isInSight = first < 0 || Math.abs(first * LINE_HEIGHT + 20 - scrollTop - area.clientHeight / 2) < area.clientHeight / 2 - 20;
    Object.assign(area, { value: design.text, selectionStart, selectionEnd: selectionStart });
    area.scrollTop = !marksChange ? 0 : isInSight ? scrollTop : first * LINE_HEIGHT - area.clientHeight / 2;
  }
  followScroll();
  showSaved();
  byId("undo").disabled = !past.done.length;
  byId("redo").disabled = !past.undone.length;
}

function showFaultsInText() {
  const lines = new Set(building.faults.map((fault) => fault.line));
  [...byId("painted").children].forEach((row, i) => row.classList.toggle("faulty", lines.has(i + 1)));
}

function followScroll() {
  byId("painted").scrollTo(byId("text").scrollLeft, byId("text").scrollTop);
}

byId("text").addEventListener("scroll", followScroll);
byId("text").addEventListener("input", (event) => replaceText(event.target.value, "text"));
