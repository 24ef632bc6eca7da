// Judging without leaving the page. Keys act only while the focus is in the list.
const list = document.querySelector(".candidates");
const rows = [...(list?.children ?? [])];
const progress = document.querySelector("#progress");
const failure = document.querySelector("#unsaved");
const soFar = document.querySelector("#so-far");
const isJudged = (row) => row.dataset.grade !== "none";
let saving = Promise.resolve();
let pending = 0;

function show(row, grade) {
  const change = (grade !== "none") - isJudged(row);
  row.dataset.grade = grade;
  for (const button of row.querySelectorAll("[aria-pressed]")) {
    button.setAttribute("aria-pressed", button.value === grade);
  }
  if (progress) {
    progress.value += change;
    document.querySelector("#unjudged").textContent = progress.max - progress.value;
  }
}

function moveTo(row) {
  row?.focus({ preventScroll: true });
  row?.scrollIntoView({ block: "nearest" });
}

// One request at a time, so that a correction is never overtaken. A grade shows once it is stored.
function save(row, grade) {
  const form = row.querySelector("form");
  const body = new URLSearchParams([...new FormData(form), ["grade", grade], ["quiet", "1"]]);
  pending += 1;
  saving = saving.then(async () => {
    const response = await fetch(form.action, { method: "POST", body, redirect: "manual" }).catch(() => null);
    if (response?.status === 204) show(row, grade);
    else failure.hidden = false;
    pending -= 1;
    if (!pending) measure();
  });
}

let measured = 0;
async function measure() {
  if (!soFar) return;
  const turn = ++measured;
  const text = await fetch(soFar.dataset.source, { redirect: "manual" })
    .then((response) => response.ok && response.text())
    .catch(() => null);
  if (text && turn === measured) soFar.innerHTML = text;
}

// A grade on its way, or lost, must not be taken for one of the rest.
document.querySelector("#rest")?.addEventListener("submit", async (event) => {
  event.preventDefault();
  await saving;
  if (failure.hidden) event.target.submit();
});

list?.addEventListener("submit", (event) => {
  event.preventDefault();
  const row = event.target.closest(".candidate");
  save(row, event.submitter.value);
  moveTo(row);
});

list?.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const row = event.target.closest(".candidate");
  // By position, since an AZERTY keyboard needs Shift for its digits.
  const grade = /^(?:Digit|Numpad)([0-3])$/.exec(event.code)?.[1];
  if (grade) {
    if (event.repeat) return;
    save(row, grade);
    moveTo(row.nextElementSibling);
  } else if (["Delete", "Backspace"].includes(event.key)) save(row, "none");
  else if (["ArrowDown", "j"].includes(event.key)) moveTo(row.nextElementSibling);
  else if (["ArrowUp", "k"].includes(event.key)) moveTo(row.previousElementSibling);
  else return;
  event.preventDefault();
});

addEventListener("beforeunload", (event) => pending && event.preventDefault());
for (const keys of document.querySelectorAll(".keys")) keys.hidden = false;
moveTo(rows.find((row) => !isJudged(row)));
