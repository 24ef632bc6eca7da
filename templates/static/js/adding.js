// The editor of a table of contents. Pictures are shown from the browser's memory: the server does not keep them.

const PREVIEW_DELAY = 250;
const POLL_DELAY = 200;
const INDENT = "  ";

const byId = (id) => document.getElementById(id);
const source = byId("source");
const editor = byId("editor");
const outline = byId("outline");
const words = source.dataset;

let chosen = []; // The files that wait to be read.
let doubtful = doubtsOf(document);
let isUnsaved = false;
let previewTimer;

function element(name, properties, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
}

function doubtsOf(page) {
  return [...page.querySelectorAll("#doubts li")].map((line) => line.textContent);
}

function tell(text, kind = "message") {
  Object.assign(byId("told"), { textContent: text, className: text ? "flash" : "" }).dataset.kind = kind;
}

// Choosing files

const isPicture = (file) => file.type.startsWith("image/");
const pictureOf = (file) => element("img", { src: URL.createObjectURL(file), alt: words.picture });

function choose(files) {
  chosen = files;
  const rows = files.map((file) => {
    const onclick = () => choose(chosen.filter((other) => other !== file));
    const remove = element("button", { type: "button", className: "button quiet", ariaLabel: words.remove, onclick }, "×");
    return element("li", {}, isPicture(file) ? pictureOf(file) : file.name, remove);
  });
  byId("chosen").replaceChildren(...rows);
  byId("chosen").hidden = !files.length;
}

// A picture waits for the pages that may follow it. Any other file is whole, and is read at once.
function take(files) {
  choose([...chosen, ...files]);
  if (files.length && !files.some(isPicture)) source.requestSubmit();
}

for (const input of source.querySelectorAll("[type=file]")) {
  input.addEventListener("change", () => {
    const files = [...input.files];
    input.value = "";
    take(files);
  });
}

for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    source.classList.toggle("dropping", type === "dragover");
    if (type === "drop") take([...event.dataTransfer.files]);
  });
}

document.addEventListener("paste", ({ clipboardData }) => {
  if (!clipboardData.types.includes("text/plain")) take([...clipboardData.files]);
});

// Reading

async function pageAt(address, options) {
  const response = await fetch(address, options).catch(() => {
    throw new Error(words.failed);
  });
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  if (page.querySelector("[type=password]")) throw new Error(words.loggedOut);
  return { page, address: response.url };
}

// The editor's page as the server fills it from these files, or else from the pasted text.
async function read(files) {
  if (files.reduce((sum, file) => sum + file.size, 0) > Number(words.limit)) throw new Error(words.tooLarge);
  const body = new FormData(source);
  for (const file of files) body.append("files", file);
  body.set("csrf_token", await freshToken());
  let { page, address } = await pageAt(source.action, { method: "POST", body });
  while (page.getElementById("progress")) {
    await new Promise((resolve) => setTimeout(resolve, POLL_DELAY));
    ({ page, address } = await pageAt(address));
  }
  const refusal = page.querySelector("[role=alert], .message p");
  if (refusal || !page.getElementById("outline")) throw new Error(refusal?.textContent ?? words.failed);
  return page;
}

// The page's own token is void if its user has logged in again since.
async function freshToken() {
  const { page } = await pageAt(location.href);
  return page.querySelector("[name=csrf_token]")?.value ?? "";
}

async function show(page, files) {
  const adds = outline.value.trim() && source.elements.merging.value === "after";
  const { origin } = editor.elements;
  const earlier = adds ? `${outline.value.trimEnd()}\n` : "";
  const origins = [adds ? origin.value : "", page.querySelector("[name=origin]").value];
  outline.value = earlier + page.getElementById("outline").value;
  origin.value = [...new Set(origins.filter(Boolean))].join(", ");
  doubtful = [...(adds ? doubtful : []), ...doubtsOf(page)];
  const pictures = byId("pictures");
  pictures.replaceChildren(...(adds ? pictures.children : []), ...files.filter(isPicture).map(pictureOf));
  pictures.hidden = !pictures.children.length;
  changed();
  await Promise.allSettled([...pictures.children].map((picture) => picture.decode())); // They push the editor down.
  editor.querySelector("h2").focus({ preventScroll: true });
  byId("correcting").scrollIntoView();
}

source.addEventListener("submit", async (event) => {
  event.preventDefault();
  const button = source.querySelector(":scope > button");
  if (button.disabled) return;
  const files = chosen;
  button.disabled = true;
  tell(words.reading, "warning");
  byId("told").scrollIntoView({ block: "center" });
  try {
    const page = await read(files);
    choose(chosen.filter((file) => !files.includes(file)));
    if (!files.length) source.elements.pasted.value = "";
    source.elements.volume.value = "";
    tell(words.read);
    await show(page, files);
  } catch (error) {
    tell(error.message, "error");
  }
  button.disabled = false;
});

// Correcting

function selectLine(text) {
  const start = outline.value.indexOf(text);
  outline.focus({ preventScroll: true });
  outline.setSelectionRange(start, start + text.length);
  [...byId("marks").children].find((line) => line.textContent.trim() === text).scrollIntoView({ block: "center" });
}

// A line stays marked until its words are changed.
function mark() {
  const lines = outline.value.split("\n");
  const isDoubtful = (line) => doubtful.includes(line.trim());
  byId("marks").replaceChildren(...lines.map((line) => element("div", { className: isDoubtful(line) ? "doubtful" : "" }, line)));
  const left = lines.filter(isDoubtful).map((line) => line.trim());
  const link = (line) => element("li", {}, element("button", { type: "button", onclick: () => selectLine(line) }, line));
  byId("doubts").querySelector("ul").replaceChildren(...left.map(link));
  byId("doubts").querySelector("span").textContent = left.length;
  byId("doubts").hidden = !left.length;
  byId("merging").hidden = !outline.value.trim();
}

async function preview() {
  const text = outline.value;
  const body = new URLSearchParams({ csrf_token: editor.elements.csrf_token.value, outline: text });
  const response = await fetch(editor.dataset.preview, { method: "POST", body, redirect: "error" }).catch(() => null);
  const html = response?.ok ? await response.text() : "";
  if (text === outline.value) byId("preview").innerHTML = html;
}

function changed() {
  isUnsaved = true;
  mark();
  clearTimeout(previewTimer);
  previewTimer = setTimeout(preview, PREVIEW_DELAY);
}

// Moves the selected lines one level in, or out.
function indent(inwards) {
  const { value, selectionStart, selectionEnd } = outline;
  const start = value.slice(0, selectionStart).lastIndexOf("\n") + 1;
  const end = `${value}\n`.indexOf("\n", Math.max(selectionStart, selectionEnd - 1));
  const moved = (line) => (inwards ? INDENT + line : line.replace(/^( {1,2}|\t)/, ""));
  const lines = value.slice(start, end).split("\n").map(moved).join("\n");
  outline.setRangeText(lines, start, end, selectionStart === selectionEnd ? "end" : "select");
  outline.focus({ preventScroll: true });
  changed();
}

for (const button of editor.querySelectorAll("[data-indent]")) {
  button.hidden = false;
  button.addEventListener("click", () => indent(button.dataset.indent === "1"));
}

outline.addEventListener("input", changed);
byId("pictures").addEventListener("click", () => byId("pictures").classList.toggle("enlarged"));
editor.addEventListener("submit", () => (isUnsaved = false));
addEventListener("beforeunload", (event) => isUnsaved && event.preventDefault());
mark();
if (outline.value.trim()) preview(); // A form that comes back after an error holds another text than was saved.
