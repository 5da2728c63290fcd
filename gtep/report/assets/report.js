// What every report does: draw its figures, and let long tables be folded, sorted and filtered.
"use strict";

const INK = "#1c2733";
const NOT_WORTH_FOLDING = 3;
const AXIS = { automargin: true, ticklabelstandoff: 4, gridcolor: "#e8ebef", zerolinecolor: "#9aa5b1", exponentformat: "none", separatethousands: true };
const CONFIG = { responsive: true, displaylogo: false, modeBarButtons: [["toImage", "resetScale2d"]] };

function styledAxis(axis) {
  return { ...AXIS, ...axis, title: { standoff: 8, font: { size: 13, color: "#5a6673" }, ...axis.title } };
}

function draw(element, { data, layout }) {
  element.style.height = `${layout.height}px`;
  const styled = {
    font: { family: getComputedStyle(document.body).fontFamily, size: 13, color: INK },
    margin: { l: 64, r: 12, t: 12, b: 44 },
    legend: { orientation: "h", x: 0, y: 1.01, yanchor: "bottom", traceorder: "normal", font: { size: 12 } },
    hoverlabel: { namelength: -1 },
    hovermode: "closest",
    showlegend: true,
    ...layout,
    xaxis: styledAxis(layout.xaxis),
    yaxis: styledAxis(layout.yaxis),
  };
  // Plotly writes zoom state into what it is given, which would outlive a change of picker.
  return Plotly.react(element, structuredClone(data), structuredClone(styled), CONFIG);
}

function setUpChart(source) {
  const element = document.getElementById(source.dataset.figures);
  const figures = JSON.parse(source.textContent);
  const picker = element.dataset.picker && document.getElementById(element.dataset.picker);
  const redraw = () => draw(element, figures[picker ? picker.selectedIndex : 0]);
  if (picker) picker.addEventListener("change", redraw);
  redraw();
}

function sortRows(body, column, isNumeric, direction) {
  const text = (row) => row.cells[column].textContent;
  const value = (row) => parseFloat(text(row).replaceAll(",", "").replace("\u2212", "-"));
  const byText = (a, b) => direction * text(a).localeCompare(text(b), undefined, { numeric: true });
  const byValue = (a, b) => isNaN(value(a)) - isNaN(value(b)) || direction * (value(a) - value(b)) || 0;
  body.append(...[...body.rows].sort(isNumeric ? byValue : byText));
}

function setUpTable(box) {
  const body = box.querySelector("tbody");
  const { filter: filterId, filterColumn } = box.parentElement.dataset;
  const filter = filterId && document.getElementById(filterId);
  const button = Object.assign(document.createElement("button"), { className: "more" });
  const folded = Number(box.dataset.shown);
  let isOpen = false;

  function refresh() {
    const wanted = filter && filter.selectedIndex ? filter.selectedOptions[0].textContent : null;
    const matching = [...body.rows].filter((row) => wanted === null || row.cells[filterColumn].textContent === wanted);
    const count = matching.length;
    button.hidden = count <= folded + NOT_WORTH_FOLDING;
    const shown = new Set(isOpen || button.hidden ? matching : matching.slice(0, folded));
    for (const row of body.rows) row.hidden = !shown.has(row);
    button.textContent = isOpen ? "Show fewer" : `First ${folded} of ${count} rows: show all`;
  }

  box.append(button);
  button.addEventListener("click", () => { isOpen = !isOpen; refresh(); });
  if (filter) filter.addEventListener("change", refresh);
  const headers = box.classList.contains("sortable") ? box.querySelectorAll("th") : [];
  headers.forEach((header, column) => header.addEventListener("click", () => {
    const isNumeric = header.classList.contains("n");
    const descends = header.ariaSort ? header.ariaSort === "ascending" : isNumeric;
    headers.forEach((other) => other.removeAttribute("aria-sort"));
    header.setAttribute("aria-sort", descends ? "descending" : "ascending");
    sortRows(body, column, isNumeric, descends ? -1 : 1);
    refresh();
  }));
  refresh();
}

document.querySelectorAll(".table[data-shown]").forEach(setUpTable);
document.querySelectorAll("script[data-figures]").forEach(setUpChart);
addEventListener("beforeprint", () => document.querySelectorAll("details.printed").forEach((part) => { part.open = true; }));
