// Draws figures in the common style, for the width that there is.
"use strict";

const INK = "#1c2733";
const LEGEND_ALLOWANCE_PX = 48;
const TICK_SPACING_PX = 28;
const UPRIGHT_LABEL_PX = 12;
const LONGEST_NARROW_TITLE = 28;
const LONGEST_NARROW_NAME = 16;
const WIDEST_NARROW_CHART_PX = 460;
const NAME_LINE_PX = 13;
const isNarrow = matchMedia("(max-width: 760px)");
const drawn = new Map();
const AXIS = { ticklabelstandoff: 4, gridcolor: "#e8ebef", zerolinecolor: "#9aa5b1", exponentformat: "none", separatethousands: true };
const CONFIG = { responsive: true, displaylogo: false, modeBarButtons: [["toImage", "resetScale2d"]] };

function styledAxis(axis, automargin) {
  return { ...AXIS, automargin, ...axis, title: { standoff: 8, font: { size: 13, color: "#5a6673" }, ...axis.title } };
}

// Labels that may not turn are thinned out until they fit.
function thinned(axis, widthPx) {
  if (axis.tickangle !== 0 || !axis.tickvals) return axis;
  const step = Math.ceil(axis.tickvals.length * TICK_SPACING_PX / widthPx);
  const kept = (_, position) => position % step === 0;
  return { ...axis, tickvals: axis.tickvals.filter(kept), ticktext: axis.ticktext.filter(kept) };
}

// On a phone, a long title has its unit on a line of its own.
function wrapped(axis) {
  const text = axis.title?.text ?? "";
  if (!isNarrow.matches || text.length <= LONGEST_NARROW_TITLE) return axis;
  return { ...axis, title: { ...axis.title, text: text.replace(" (", "<br>(") } };
}

// Beside a narrow chart, long names take several lines, which leaves the width to the plot.
function withWrappedNames(layout, widthPx) {
  const names = layout.yaxis.ticktext;
  if (widthPx > WIDEST_NARROW_CHART_PX || !names?.some((name) => name.length > LONGEST_NARROW_NAME)) return layout;
  const lines = names.map((name) => String(name).match(new RegExp(`\\S.{0,${LONGEST_NARROW_NAME - 1}}(?=\\s|$)|(?:&\\w+;|\\S){1,${LONGEST_NARROW_NAME}}`, "g")) ?? []);
  const extraLines = Math.max(...lines.map((own) => own.length)) - 1;
  const yaxis = { ...layout.yaxis, ticktext: lines.map((own) => own.join("<br>")), tickfont: { size: 11 } };
  return { ...layout, yaxis, height: layout.height + extraLines * NAME_LINE_PX * names.length };
}

function draw(element, figure) {
  const { data } = figure;
  const layout = withWrappedNames(figure.layout, element.clientWidth);
  drawn.set(element, figure);
  if (element.closest("details:not([open])")) return;  // It is drawn when it has a width.
  element.style.height = `${layout.height}px`;
  // Every zone keeps its name, so on a phone a chart of many scrolls sideways.
  const uprightLabels = isNarrow.matches && layout.xaxis.tickangle === -90 ? layout.xaxis.tickvals.length : 0;
  element.style.minWidth = `${80 + UPRIGHT_LABEL_PX * uprightLabels}px`;
  const styled = {
    font: { family: getComputedStyle(document.body).fontFamily, size: 13, color: INK },
    margin: { l: 64, r: 12, t: 12, b: 44 },
    legend: { orientation: "h", x: 0, y: 1.01, yanchor: "bottom", traceorder: "normal", font: { size: 12 } },
    modebar: { orientation: "v" },
    dragmode: isNarrow.matches ? false : "zoom",  // On a phone, a drag scrolls the page.
    hoverlabel: { namelength: -1 },
    hovermode: "closest",
    showlegend: true,
    ...layout,
    xaxis: styledAxis(wrapped(thinned(layout.xaxis, Math.max(element.clientWidth - 80, 200))), true),
    // A label at the very top would push the top margin, which moves the labels, without end.
    yaxis: styledAxis(layout.yaxis, "left"),
  };
  const config = { ...CONFIG, displayModeBar: isNarrow.matches ? false : "hover" };
  // A phone can do without the colour bar of a heat map whose values are in its cells, or in a table.
  const traces = data.map((trace) => (isNarrow.matches && (trace.texttemplate || trace.meta === "tabled") ? { ...trace, showscale: false } : trace));
  // Plotly writes zoom state into what it is given, which would outlive a change of picker.
  Plotly.react(element, structuredClone(traces), structuredClone(styled), config);
  // A legend of many rows adds to the height, instead of squeezing the plot.
  const extraPx = (element.querySelector(".legend .bg")?.getAttribute("height") ?? 0) - LEGEND_ALLOWANCE_PX;
  if (extraPx > 0) {
    element.style.height = `${layout.height + extraPx}px`;
    Plotly.relayout(element, { height: layout.height + extraPx });
  }
  // The buttons serve a pointer, and would be most of the Tab key's stops.
  element.querySelectorAll(".modebar-btn").forEach((button) => { button.tabIndex = -1; });
}

function setUpChart(source) {
  const element = document.getElementById(source.dataset.figures);
  const figures = JSON.parse(source.textContent);
  const picker = element.dataset.picker && document.getElementById(element.dataset.picker);
  const redraw = () => draw(element, figures[picker ? picker.selectedIndex : 0]);
  if (picker) picker.addEventListener("change", redraw);
  redraw();
}

function redrawCharts(part) {
  drawn.forEach((figure, element) => part.contains(element) && element.offsetParent && draw(element, figure));
}
