// Unpacks and draws the operating year that is chosen. The reader keeps their place, and the address their choices.
"use strict";

const detail = document.getElementById("detail");
const yearPicker = document.getElementById("year");
const packed = document.querySelectorAll("script[data-detail]");
let listeners = new AbortController();

function unpack(base64) {
  const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).text();
}

async function showDetail() {
  const number = yearPicker.selectedIndex;
  const html = await unpack(packed[number].textContent);
  if (number !== yearPicker.selectedIndex) return;

  const isFirst = !detail.dataset.showing;
  const read = [...detail.querySelectorAll("section")].findLast((part) => part.getBoundingClientRect().top < innerHeight / 2);
  const topPx = read?.getBoundingClientRect().top;
  listeners.abort();
  listeners = new AbortController();
  detail.querySelectorAll(".chart").forEach((chart) => { Plotly.purge(chart); drawn.delete(chart); });

  detail.style.minHeight = `${detail.offsetHeight}px`;  // Or the page would shrink, and scroll.
  detail.innerHTML = html;
  setUp(detail, listeners.signal);
  setUpHourly();
  detail.style.minHeight = "";
  const again = read && document.getElementById(read.id);
  if (again) scrollBy(0, again.getBoundingClientRect().top - topPx);
  // A link may point into this part, which was not there when the browser looked.
  if (isFirst) document.getElementById(location.hash.slice(1))?.scrollIntoView();
  detail.dataset.showing = yearPicker.selectedOptions[0].textContent;
}

yearPicker.addEventListener("change", showDetail);
showDetail();
