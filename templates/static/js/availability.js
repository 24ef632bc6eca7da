// Asks once for the live status of every record on the page. Without an answer, the export's status stays.
const SEARCH = ["q", "field", "literal", "filter"];
const slots = [...document.querySelectorAll("[data-availability], [data-copies]")];
const idOf = (slot) => slot.dataset.availability ?? slot.dataset.copies;

function show(slot, { summary, copies }) {
  slot.innerHTML = copies ?? summary;
  slot.hidden = false;
  slot.dataset.live = "";
  for (const link of document.querySelectorAll("[data-reserve]")) if (link.dataset.reserve === idOf(slot)) link.hidden = false;
  if (copies) {
    const pieces = document.createRange().createContextualFragment(summary);
    document.querySelector(".record-actions .status")?.replaceWith(pieces.querySelector(".status"));
  }
}

async function refresh() {
  const query = new URLSearchParams(slots.map((slot) => ["id", idOf(slot)]));
  if (slots.some((slot) => "copies" in slot.dataset)) {
    query.set("copies", "on");
  } else {
    // The search says which copy to show: it may ask for a branch or a status.
    const search = [...new URLSearchParams(location.search)].filter(([name]) => SEARCH.includes(name));
    for (const [name, value] of search) query.append(name, value);
  }
  const address = document.querySelector("meta[name=availability]").content;
  const response = await fetch(`${address}?${query}`, { headers: { "Accept-Language": document.documentElement.lang } });
  const found = new Map(response.ok ? Object.entries(await response.json()) : []);
  for (const slot of slots) if (found.has(idOf(slot))) show(slot, found.get(idOf(slot)));
  if (slots.every((slot) => slot.hidden || "live" in slot.dataset)) document.querySelector("[data-export-date]")?.remove();
}

if (slots.length) refresh().catch(() => {});
