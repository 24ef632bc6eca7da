// Turns the search box, or a staff form's `heading`, into a combobox. Focus stays in the box, and Enter sends
// what was typed unless a suggestion has been chosen with the arrows. A chosen heading is only filled in.
const PAUSE = 120;

function complete(form) {
  const heading = form.elements.heading;
  const input = heading ?? form.elements.q;
  const list = form.querySelector("[role=listbox]");
  const status = form.querySelector("[role=status]");
  const kinds = JSON.parse(list.dataset.kinds);
  let active = -1;
  let timer;
  let turn = 0;

  input.autocomplete = "off";
  input.setAttribute("role", "combobox");
  input.setAttribute("aria-autocomplete", "list");
  input.setAttribute("aria-controls", list.id);
  input.setAttribute("aria-expanded", "false");

  function activate(place) {
    active = place;
    [...list.children].forEach((option, n) => option.setAttribute("aria-selected", n === place));
    if (place < 0) return input.removeAttribute("aria-activedescendant");
    input.setAttribute("aria-activedescendant", list.children[place].id);
    list.children[place].scrollIntoView({ block: "nearest" });
  }

  function show(open) {
    list.hidden = !open;
    input.setAttribute("aria-expanded", open);
    status.textContent = open ? `${list.getAttribute("aria-label")} (${list.children.length})` : "";
    activate(-1);
  }

  function close() {
    clearTimeout(timer);
    turn += 1;
    show(false);
  }

  function element(tag, textContent) {
    return Object.assign(document.createElement(tag), { textContent });
  }

  function option({ kind, text, target, count, filter }, place) {
    const item = Object.assign(document.createElement("li"), { id: `${list.id}-${place}` });
    item.setAttribute("role", "option");
    item.dataset.filter = filter;
    item.dataset.heading = target ?? text;
    const detail = target ? `${kinds[kind]} ${target}` : kinds[kind];
    item.append(element("bdi", text), " ", element("small", `${detail} (${count})`));
    return item;
  }

  async function suggest() {
    const mine = ++turn;
    const query = new URLSearchParams({ q: input.value, field: heading ? "subject" : form.elements.field.value });
    let found = [];
    if (input.value.trim().length > 1 && input.value.length <= Number(form.dataset.longest)) {
      found = await fetch(`${form.dataset.complete}?${query}`)
        .then((response) => response.json())
        .then((answer) => answer.completions ?? [])
        .catch(() => []);
    }
    if (mine !== turn) return;
    list.replaceChildren(...found.map(option));
    show(found.length > 0);
  }

  function choose(item) {
    close();
    if (heading) heading.value = item.dataset.heading;
    else location.assign(`${form.action}?${new URLSearchParams({ filter: item.dataset.filter })}`);
  }

  input.addEventListener("input", () => {
    clearTimeout(timer);
    turn += 1;
    activate(-1);
    timer = setTimeout(suggest, PAUSE);
  });

  input.addEventListener("keydown", (event) => {
    if (event.isComposing) return;
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const stops = list.children.length + 1; // The typed text is one of them.
    if (step && list.hidden) suggest();
    else if (step) activate(((active + 1 + step + stops) % stops) - 1);
    else if (event.key === "Enter" && active >= 0) choose(list.children[active]);
    else if (event.key === "Escape" && !list.hidden) close();
    else return;
    event.preventDefault();
  });

  input.addEventListener("blur", close);
  form.addEventListener("submit", close);
  list.addEventListener("mousedown", (event) => event.preventDefault());
  list.addEventListener("click", (event) => {
    const item = event.target.closest("[role=option]");
    if (item) choose(item);
  });
}

document.querySelectorAll("form[data-complete]").forEach(complete);
