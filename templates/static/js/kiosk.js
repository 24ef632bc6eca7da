// Ends a patron's visit to a kiosk: on request, or after a while without use and a warning.
// Each entry of the tab's history bears the number of its visit, so that Back never shows an ended one.
(() => {
  const RETRY_SECONDS = 10;
  const USE = ["pointerdown", "click", "keydown", "input", "wheel", "focusin"];
  const page = document.currentScript.dataset;
  const VISIT = `visit ${page.home}`;
  const BEGUN = `begun ${page.home}`;
  let timer;
  let isEnding = false;

  const currentVisit = () => Number(sessionStorage.getItem(VISIT));
  const dialog = () => document.querySelector("#idle");

  function after(seconds, action) {
    clearTimeout(timer);
    timer = setTimeout(action, seconds * 1000);
  }

  function hidePage() {
    isEnding = true;
    clearTimeout(timer);
    document.documentElement.hidden = true;
  }

  // Overwrites this entry of the history. Adding one drops all those that Forward could reach.
  function goHome() {
    hidePage();
    history.replaceState(null, "", page.home);
    history.pushState(null, "", page.home);
    location.replace(page.home);
  }

  // How far back the tab's first page of this kiosk is, in the browsers that tell.
  function stepsToFirstPage() {
    const entries = window.navigation?.entries() ?? [];
    const first = entries.findIndex((entry) => entry.url?.startsWith(location.origin + page.home));
    return first < 0 ? 0 : navigation.currentEntry.index - first;
  }

  async function finish() {
    hidePage();
    // Only the server can delete the cookies. While it is away, the screen stays blank.
    const answer = await fetch(page.finish, { redirect: "manual" }).catch(() => null);
    if (answer?.type !== "opaqueredirect" && answer?.status !== 404) return after(RETRY_SECONDS, finish);
    sessionStorage.setItem(VISIT, currentVisit() + 1);
    sessionStorage.removeItem(BEGUN);
    const steps = stepsToFirstPage();
    if (!steps) return goHome();
    history.go(-steps);
    after(RETRY_SECONDS, goHome);
  }

  function warn() {
    dialog().showModal();
    after(page.warning, finish);
  }

  function noteUse() {
    if (isEnding || dialog()?.open) return;
    sessionStorage.setItem(BEGUN, "yes");
    after(page.seconds, warn);
  }

  function arrive() {
    const visit = history.state?.visit ?? currentVisit();
    if (visit !== currentVisit()) return goHome();
    history.replaceState({ visit }, "");
    // An untouched home page has nothing to forget, and waits in silence.
    if ("begun" in page || sessionStorage.getItem(BEGUN)) noteUse();
  }

  arrive();
  addEventListener("popstate", arrive);
  addEventListener("pageshow", (event) => {
    if (event.persisted) isEnding ? goHome() : arrive();
  });
  for (const name of [...USE, "close"]) document.addEventListener(name, noteUse, { capture: true, passive: true });
  document.addEventListener("submit", (event) => {
    if (!("finish" in event.target.dataset)) return;
    event.preventDefault();
    finish();
  });
})();
