// Tables: folded, sorted, filtered, and on a phone narrowed.
"use strict";

const NOT_WORTH_FOLDING = 3;
const MOST_ROWS_PRINTED = 100;
const COLUMNS_THAT_FIT = 3;
const SCALES = { thousand: 1e3, million: 1e6, billion: 1e9, trillion: 1e12, GW: 1e3, GWh: 1e3, TWh: 1e6, kt: 1e3, Mt: 1e6 };

// Of "1,200", "−$3.5 million", "+2%" or "< 0.0001%". NaN for a dash.
function valueOf(text) {
  const [, digits, word] = text.replace(/[,$]/g, "").replace("\u2212", "-").match(/(-?[\d.]+(?:e[+-]?\d+)?) ?(\w*)/) ?? [];
  return Number(digits) * (SCALES[word] ?? 1) * (text.startsWith("<") ? 0.5 : 1);
}

function sortRows(body, column, isNumeric, direction) {
  const text = (row) => row.cells[column].textContent;
  const value = (row) => valueOf(text(row));
  const byText = (a, b) => direction * text(a).localeCompare(text(b), undefined, { numeric: true });
  const byValue = (a, b) => isNaN(value(a)) - isNaN(value(b)) || direction * (value(a) - value(b)) || 0;
  body.append(...[...body.rows].sort(isNumeric ? byValue : byText));
}

// The headers are one stop of the Tab key, and the arrow keys move among them.
function setUpSorting(box, onSorted) {
  const headers = [...box.querySelectorAll("thead th")];
  const buttons = headers.map((header) => header.querySelector("button"));
  // Without its unit, which may differ from one year to the next, unless only that tells two apart.
  const words = (header) => header.querySelector("button").firstChild.textContent.trim();
  const title = (header) => (headers.find((other) => words(other) === words(header)) === header ? words(header) : header.textContent);
  const key = `${box.id}.sort`;

  function sort(header, descends) {
    headers.forEach((other) => other.removeAttribute("aria-sort"));
    header.setAttribute("aria-sort", descends ? "descending" : "ascending");
    sortRows(box.querySelector("tbody"), header.cellIndex, header.classList.contains("n"), descends ? -1 : 1);
  }

  headers.forEach((header, column) => {
    buttons[column].tabIndex = column ? -1 : 0;
    header.addEventListener("click", () => {
      const order = header.getAttribute("aria-sort");
      const descends = order ? order === "ascending" : header.classList.contains("n");
      sort(header, descends);
      remember(key, (descends ? "-" : "") + title(header));
      onSorted();
    });
    header.addEventListener("keydown", (event) => {
      const inView = buttons.filter((button) => button.offsetParent);
      const next = inView[inView.indexOf(buttons[column]) + { ArrowLeft: -1, ArrowRight: 1 }[event.key]];
      if (!next || event.altKey) return;
      event.preventDefault();
      buttons.forEach((button) => { button.tabIndex = button === next ? 0 : -1; });
      next.focus();
    });
  });
  const wanted = address.get(key) ?? "";
  const sorted = headers.find((header) => title(header) === wanted.replace(/^-/, ""));
  if (sorted) sort(sorted, wanted.startsWith("-"));
}

// On a phone, a row's other words go under its name, which leaves the width to its figures.
function prepareForPhone(box) {
  const headers = [...box.querySelectorAll("thead th")];
  const firstFigure = headers.findIndex((header) => header.classList.contains("n"));
  const words = headers.filter((header, column) => column && !header.classList.contains("n"));
  if (firstFigure < 0 || !words.length || headers.length <= COLUMNS_THAT_FIT) return;
  words.forEach((header) => header.classList.add("under-name"));
  for (const row of box.querySelector("tbody").rows) {
    const texts = words.map((header) => {
      const cell = row.cells[header.cellIndex];
      cell.classList.add("under-name");
      const text = cell.textContent.replace(/^\u2013$/, "");
      return text && header.cellIndex > firstFigure ? `${header.textContent.trim()}: ${text}` : text;
    });
    row.cells[0].dataset.words = texts.filter(Boolean).join(" \u00b7 ");
  }
}

function setUpTable(box, signal) {
  const body = box.querySelector("tbody");
  const { filter: filterId, filterColumn } = box.parentElement.dataset;
  const filter = filterId && document.getElementById(filterId);
  const button = Object.assign(document.createElement("button"), { className: "more" });
  const folded = Number(box.dataset.shown);
  let isOpen = address.has(`${box.id}.rows`);
  let isPrinting = false;

  function refresh() {
    const wanted = filter && filter.selectedIndex ? filter.selectedOptions[0].textContent : null;
    const matching = [...body.rows].filter((row) => wanted === null || row.cells[filterColumn].textContent === wanted);
    const count = matching.length;
    button.hidden = count <= (isPrinting ? MOST_ROWS_PRINTED : folded + NOT_WORTH_FOLDING) || (isPrinting && isOpen);
    // A failure is never folded away.
    const shown = new Set(matching.filter((row, place) => isOpen || button.hidden || place < folded || row.querySelector(".bad")));
    for (const row of body.rows) row.hidden = !shown.has(row);
    button.textContent = isOpen ? "Show fewer" : `${shown.size} of ${count} rows${isPrinting ? "" : ": show all"}`;
  }

  box.append(button);
  button.addEventListener("click", () => { isOpen = !isOpen; remember(`${box.id}.rows`, isOpen ? "all" : null); refresh(); });
  addEventListener("beforeprint", () => { isPrinting = true; refresh(); }, { signal });
  addEventListener("afterprint", () => { isPrinting = false; refresh(); }, { signal });
  if (filter) filter.addEventListener("change", refresh);
  if (box.classList.contains("sortable")) setUpSorting(box, refresh);
  prepareForPhone(box);
  refresh();
}
