// Starts the report, at its first fault if it has one.

load(JSON.parse(byId("data").textContent));
matchMedia("print").addEventListener("change", resize);
addEventListener("beforeprint", () => all(".checks li:not(.pass) details").forEach((list) => (list.open = true)));
const fault = document.querySelector(".fail button.check");
if (fault) choose(fault);
else playUnlessUnwanted();
