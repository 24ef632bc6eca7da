// Asks once for the live status of every record on the page. Without an answer, the export's dated status stays.
const slots = [...document.querySelectorAll("[data-availability], [data-copies]")];
const idOf = (slot) => slot.dataset.availability ?? slot.dataset.copies;

function show(slot, { summary, copies }) {
  slot.innerHTML = copies ?? summary;
  slot.hidden = false;
  if (copies) {
    const pieces = document.createRange().createContextualFragment(summary);
    document.querySelector(".record-actions .status")?.replaceWith(pieces.querySelector(".status"));
  }
}

async function refresh() {
  const query = new URLSearchParams(slots.map((slot) => ["id", idOf(slot)]));
  if (slots.some((slot) => "copies" in slot.dataset)) query.set("copies", "on");
  const address = document.querySelector("meta[name=availability]").content;
  const response = await fetch(`${address}?${query}`, { headers: { "Accept-Language": document.documentElement.lang } });
  const found = new Map(response.ok ? Object.entries(await response.json()) : []);
  for (const slot of slots) if (found.has(idOf(slot))) show(slot, found.get(idOf(slot)));
}

if (slots.length) refresh().catch(() => {});
