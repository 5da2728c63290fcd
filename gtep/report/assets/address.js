// What the reader has chosen is kept in the page's address, so that it survives a reload and can be linked to.
"use strict";

const address = new URLSearchParams(location.search);

// A choice of null is the default, and is left out.
function remember(key, choice) {
  if (choice === null) address.delete(key); else address.set(key, choice);
  try {
    history.replaceState(null, "", `${location.pathname}${String(address) && "?"}${address}${location.hash}`);
  } catch {
    // A preview in a mail program may forbid it. The choice still holds until the page is closed.
  }
}

const optionKey = (option) => option.dataset.key ?? option.textContent;

function recall(select) {
  const wanted = [...select.options].find((option) => optionKey(option) === address.get(select.id));
  select.selectedIndex = wanted?.index ?? 0;
}

function keepInAddress(select) {
  recall(select);
  select.addEventListener("change", () => remember(select.id, select.selectedIndex ? optionKey(select.selectedOptions[0]) : null));
}
