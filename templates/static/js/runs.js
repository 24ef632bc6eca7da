// Refuses an oversized upload before it is sent, and follows a run without reloading its page.

for (const input of document.querySelectorAll("input[data-limit]")) {
  input.addEventListener("change", () => {
    const size = [...input.files].reduce((sum, file) => sum + file.size, 0);
    input.setCustomValidity(size > Number(input.dataset.limit) ? input.dataset.tooLarge : "");
    input.reportValidity();
  });
}

async function follow() {
  try {
    const response = await fetch(location.href);
    if (response.status < 500) {
      const page = new DOMParser().parseFromString(await response.text(), "text/html");
      const bar = page.getElementById("progress");
      if (!bar) return location.reload();
      document.getElementById("progress").replaceWith(bar);
      const stage = document.getElementById("stage");
      const text = page.getElementById("stage").textContent;
      if (stage.textContent !== text) stage.textContent = text;
    }
  } catch {
    // The server may be restarting; the run goes on without it.
  }
  setTimeout(follow, 700);
}

if (document.getElementById("progress")) setTimeout(follow, 700);
