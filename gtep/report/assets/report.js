// What every report does: set up its menus, tables and charts, list its contents, and get ready to print.
"use strict";

function listContents() {
  const entry = (heading) => {
    const link = Object.assign(document.createElement("a"), { href: `#${heading.closest("section").id}` });
    link.textContent = heading.querySelector(".title").textContent;
    const item = Object.assign(document.createElement("li"), { className: heading.closest("#detail") ? "inner" : "" });
    item.append(link);
    return item;
  };
  const contents = document.getElementById("contents");
  contents.querySelector("ol").replaceChildren(...[...document.querySelectorAll("section[id] h2:has(.title)")].map(entry));
  contents.hidden = false;
}

// `signal` ends the listeners of a part of the page that is replaced.
function setUp(part, signal) {
  part.querySelectorAll("select").forEach(keepInAddress);
  part.querySelectorAll(".table[data-shown]").forEach((box) => setUpTable(box, signal));
  part.querySelectorAll("script[data-figures]").forEach(setUpChart);
  part.querySelectorAll("details").forEach((folded) => folded.addEventListener("toggle", () => redrawCharts(folded)));
  listContents();
}

setUp(document);
isNarrow.addEventListener("change", () => matchMedia("print").matches || redrawCharts(document));
addEventListener("beforeprint", () => document.querySelectorAll("details.printed:not([open])").forEach((folded) => {
  folded.open = true;
  redrawCharts(folded);
  addEventListener("afterprint", () => { folded.open = false; }, { once: true });
}));
