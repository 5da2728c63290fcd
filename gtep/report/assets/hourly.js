// The hour-by-hour charts, drawn for the chosen hours, zone and day. Series names arrive already escaped.
"use strict";

const HOURS = 24;
const ALL_DAYS = -1;
let views, viewPicker, zonePicker, dayPicker;
const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
const titled = (text, options) => ({ title: { text }, ...options });

function chosen() {
  const view = views[viewPicker.selectedIndex];
  return { view, area: view.areas[zonePicker.value], day: view.dayNames.length > 1 ? Number(dayPicker.value) : 0 };
}

function listDays() {
  const { view, area } = chosen();
  const option = (day) => {
    const weight = view.dayWeights[day].toLocaleString("en", { maximumFractionDigits: 1 });
    const made = new Option(view.dayNames[day] + (view.isYear ? "" : `, standing for ${weight} day${weight === "1" ? "" : "s"}`), day);
    made.dataset.key = day + 1;
    return made;
  };
  dayPicker.replaceChildren(new Option(view.showsMeans ? "All days, as daily means" : "All days", ALL_DAYS), ...area.days.map(option));
  recall(dayPicker);
  document.getElementById("day-note").textContent = area.days.length < view.dayNames.length
    ? `To keep this file small, ${area === view.areas[0] ? "this view has" : "zones have"} the hours of ${area.days.length} days, the hardest among them.` : "";
}

function valuesOf(series, { view, area, day }) {
  const hours = (packed) => (Array.isArray(packed) ? packed : Array(HOURS).fill(packed));
  if (day !== ALL_DAYS) return hours(series.hours[area.days.indexOf(day)]);
  return view.showsMeans ? series.means : series.hours.flatMap(hours);
}

// The x values, a name for each, and their axis. Over all days, x counts days.
function timeAxis({ view, day }) {
  const range = (length) => Array.from({ length }, (_, step) => step);
  if (day !== ALL_DAYS) {
    const x = range(HOURS).map((hour) => hour + 1);
    return { x, names: x.map((hour) => `Hour ${hour}`), axis: titled(`Hour of ${view.dayNames[day]}`, { tickvals: x, ticktext: x, tickangle: 0, range: [1, HOURS], showgrid: false }) };
  }
  const count = view.dayNames.length;
  const title = view.isYear ? "Day of the year" : "Representative day";
  if (view.showsMeans) {
    return { x: range(count), names: view.dayNames, axis: titled(`${title} (daily means)`, { ...view.ticks, range: [0, count - 1], zeroline: false }) };
  }
  const steps = range(count * HOURS);
  return {
    x: steps.map((step) => (step + 0.5) / HOURS - 0.5),
    names: steps.map((step) => `${view.dayNames[Math.floor(step / HOURS)]}, hour ${(step % HOURS) + 1}`),
    axis: titled(`${title} (24 hours each)`, { ...view.ticks, range: [-0.5, count - 0.5], showgrid: false, zeroline: false, tickangle: 0 }),
    dividers: range(count).slice(1).map((edge) => (
      { type: "line", x0: edge - 0.5, x1: edge - 0.5, yref: "paper", y0: 0, y1: 1, line: { color: "rgba(28,39,51,.22)", width: 0.6 } })),
  };
}

function show(id, figure) {
  const element = document.getElementById(id);
  element.parentElement.hidden = !figure.data.length;
  if (figure.data.length) draw(element, figure);
}

// One hover box with every series, headed by the name of the hour.
function overTime(traces, time, yaxis, height) {
  const heading = { x: time.x, y: traces[0]?.y, text: time.names, hovertemplate: "<b>%{text}</b><extra></extra>", mode: "none", showlegend: false };
  return {
    data: traces.length ? [heading, ...traces.map((trace) => ({ x: time.x, mode: "lines", ...trace }))] : [],
    layout: {
      xaxis: { ...time.axis, unifiedhovertitle: { text: " " } },
      yaxis,
      height,
      shapes: time.dividers ?? [],
      hovermode: "x unified",
      margin: { l: 72, r: 12, t: 12, b: 44 },
    },
  };
}

function amounts(series, time, measure, [small, large], height, style) {
  const [divisor, unit] = largest(series.map(({ values }) => largest(values))) >= 1e4 ? [1e3, large] : [1, small];
  const traces = series.map((one) => (
    { name: one.name, y: one.values.map((value) => value / divisor), hovertemplate: `%{y:,.4~r} ${unit}`, ...style(one) }));
  return overTime(traces, time, titled(`${measure} (${unit})`, { rangemode: "tozero" }), height);
}

const asLine = ({ colour }) => ({ line: { color: colour, width: 1.6 } });
const asStack = (one) => (one.chart === "load" ? asLine(one)
  : { stackgroup: one.chart, fillcolor: one.colour, line: { width: 0, color: one.colour } });

// Scarcity prices are thousands of times the usual ones. Then the scale is linear near zero and logarithmic beyond.
function priceScale(values) {
  const trace = { customdata: values, hovertemplate: "%{customdata:,.2f} $/MWh<extra></extra>", line: { color: INK, width: 1.4 } };
  const sizes = values.map(Math.abs).sort((a, b) => a - b);
  if (largest(values) <= 20 * Math.max(sizes[sizes.length >> 1], 25)) {
    return { trace: { ...trace, y: values }, axis: titled("Price ($/MWh)", { rangemode: "tozero" }) };
  }
  const squeeze = (value) => Math.asinh(value / 5);
  const powers = Array.from({ length: 15 }, (_, power) => 10 ** (power + 1));
  const ticks = [0, ...powers, ...powers.map((tick) => -tick)];
  return {
    trace: { ...trace, y: values.map(squeeze) },
    axis: titled("Price ($/MWh, log scale)", { tickvals: ticks.map(squeeze), ticktext: ticks.map((tick) => tick.toLocaleString("en")), rangemode: "tozero" }),
  };
}

function redraw() {
  const choice = chosen();
  const { view, area } = choice;
  const time = timeAxis(choice);
  document.querySelectorAll("#hourly .basis").forEach((tag) => { tag.textContent = tag.dataset.basis = view.title; });
  const series = area.series.map((one) => ({ ...view.series[one.of], values: valuesOf(one, choice) }));
  const inChart = (...charts) => series.filter((one) => charts.includes(one.chart));
  const flows = inChart("supply", "use", "load").filter((one) => one.chart === "load" || largest(one.values) > 0);
  show("dispatch", amounts(flows, time, "Power", ["MW", "GW"], 440, asStack));
  show("online", amounts(inChart("online"), time, "Online", ["MW", "GW"], 240, asLine));
  show("storage-level", amounts(inChart("level"), time, "Stored energy", ["MWh", "GWh"], 240, asLine));

  const days = (area.year[0]?.values ?? []).map((_, day) => day);
  const year = { x: days, names: days.map((day) => `Day ${day + 1}`), axis: titled("Day of the year (daily means)", { ...view.yearTicks, zeroline: false }) };
  show("storage-year", amounts(area.year, year, "Stored energy", ["MWh", "GWh"], 240, asLine));

  const prices = inChart("price").map((one) => priceScale(one.values));
  show("price", overTime(prices.map(({ trace }) => ({ ...trace, showlegend: false })), time, prices[0]?.axis, 230));
  const duration = priceScale(area.duration);
  show("price-duration", {
    data: area.duration.length ? [{ ...duration.trace, x: view.durationShares, mode: "lines" }] : [],
    layout: { xaxis: titled("Share of the year with a higher price (%)", { range: [-0.5, 100], zeroline: false }), yaxis: duration.axis, height: 230, showlegend: false, margin: { l: 72, r: 12, t: 12, b: 44 } },
  });
}

// Among hundreds of zones, one is found by a part of its name, or on the map.
function setUpZoneSearch(search) {
  const options = [...zonePicker.options];
  const choose = (value) => { zonePicker.value = value; zonePicker.dispatchEvent(new Event("change")); };
  search.addEventListener("input", () => {
    const wanted = search.value.trim().toLowerCase();
    const name = (option) => option.textContent.toLowerCase();
    const found = options.slice(1).filter((option) => name(option).includes(wanted));
    zonePicker.replaceChildren(options[0], ...found);
    choose((wanted && (found.find((option) => name(option) === wanted) ?? found[0])?.value) || 0);
  });
  document.querySelectorAll(".network circle").forEach((circle, zone) => circle.addEventListener("click", () => {
    search.value = "";
    zonePicker.replaceChildren(...options);
    choose(zone + 1);
    document.getElementById("hourly").scrollIntoView();
  }));
}

function setUpHourly() {
  views = JSON.parse(document.getElementById("views").textContent);
  [viewPicker, zonePicker, dayPicker] = ["view", "zone", "day"].map((id) => document.getElementById(id));
  viewPicker.addEventListener("change", () => { remember("day", null); listDays(); redraw(); });
  zonePicker.addEventListener("change", () => { listDays(); redraw(); });
  dayPicker.addEventListener("change", redraw);
  const search = document.getElementById("zone-search");
  if (search) setUpZoneSearch(search);
  listDays();
  redraw();
}
