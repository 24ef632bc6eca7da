// On a wide screen the filters are a sidebar, always open. Recent browsers do this in CSS alone.
const filters = document.querySelector(".filters");
const wide = matchMedia("(min-width: 56rem)");
const follow = () => filters?.toggleAttribute("open", wide.matches);
wide.addEventListener("change", follow);
if (wide.matches) follow();

// The sort menu closes like a menu.
const sort = document.querySelector(".sort");
document.addEventListener("click", (event) => {
  if (sort && !sort.contains(event.target)) sort.open = false;
});
sort?.addEventListener("keydown", (event) => {
  if (event.key !== "Escape") return;
  sort.open = false;
  sort.querySelector("summary").focus();
});

// A folded facet is counted when it is opened. Without an answer, its link to all the values stays.
async function count(link) {
  const address = new URL(link.href);
  address.searchParams.set("panel", "on");
  const response = await fetch(address, { headers: { "Accept-Language": document.documentElement.lang } });
  if (!response.ok) return;
  const panel = new DOMParser().parseFromString(await response.text(), "text/html").body;
  const firstValue = panel.querySelector(".option");
  if (!firstValue) return;
  const hadFocus = link.matches(":focus");
  link.replaceWith(...panel.children);
  if (hadFocus) firstValue.focus();
}

for (const link of document.querySelectorAll("[data-folded]")) {
  const facet = link.closest("details");
  const countIfOpen = () => facet.open && link.isConnected && count(link).catch(() => {});
  facet.addEventListener("toggle", countIfOpen);
  countIfOpen();
}
