// Adds to the selection and removes from it without leaving the page.
const form = document.querySelector("#select");
// One request at a time: each answer rewrites the cookie that the next one reads.
let queue = Promise.resolve();

async function toggle(button) {
  const body = new URLSearchParams({ [button.name]: button.value });
  const response = await fetch(form.action, { method: "POST", body, headers: { Accept: "application/json" } });
  if (!response.ok) throw new Error(response.statusText);
  const { ids } = await response.json();
  button.name = ids.includes(button.value) ? "remove" : "add";
  button.firstElementChild.textContent = form.dataset[button.name];
  for (const count of document.querySelectorAll("[data-selected]")) {
    count.textContent = ids.length ? `(${ids.length})` : "";
    form.querySelector("[role=status]").textContent = count.parentElement.textContent;
  }
}

// After a failure the form is sent the ordinary way, so that the server's page says what is wrong.
function sendPlainly(button) {
  form.removeEventListener("submit", send);
  form.requestSubmit(button);
}

function send(event) {
  event.preventDefault();
  queue = queue.then(() => toggle(event.submitter)).catch(() => sendPlainly(event.submitter));
}

form?.addEventListener("submit", send);

// The second click of a double click would undo the first.
document.addEventListener("click", (event) => {
  if (event.detail > 1 && event.target.closest(".select")) event.preventDefault();
});

const printer = document.querySelector("[data-print]");
printer?.removeAttribute("hidden");
printer?.addEventListener("click", () => print());
document.querySelector("[data-link]")?.addEventListener("focus", (event) => event.target.select());
