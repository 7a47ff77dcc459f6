// Keeps an agent's queue up to date, and keeps what they are typing through refreshes and other tickets' buttons.
(() => {
  const EVERY_MS = 5000;
  const panel = document.querySelector("[data-refresh]");
  const refused = document.currentScript.hasAttribute("data-refused");
  const boxes = (within) => [...within.querySelectorAll("textarea[data-draft]")];
  const keyOf = (box) => `slackwater-draft-${box.dataset.draft}`;
  const SENT = "slackwater-draft-sent";

  function restoreDrafts() {
    for (const box of boxes(document)) {
      if (!box.value && (box.value = sessionStorage.getItem(keyOf(box)) ?? "")) box.closest("details").open = true;
    }
  }

  // Changes only what differs, so that focus, selection and a phone's keyboard stay as they are.
  function morph(old, fresh) {
    if (old.nodeType !== Node.ELEMENT_NODE) {
      if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
      return;
    }
    if (old.matches("textarea")) return;
    for (const { name } of [...old.attributes]) if (name !== "open" && !fresh.hasAttribute(name)) old.removeAttribute(name);
    for (const { name, value } of fresh.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);

    const unused = [...old.childNodes];
    const wanted = [...fresh.childNodes].map((node) => {
      const index = unused.findIndex((other) => other.nodeName === node.nodeName && other.id === node.id);
      if (index < 0) return node;
      const [match] = unused.splice(index, 1);
      morph(match, node);
      return match;
    });
    for (const node of unused) {
      if (node.nodeName === "LI" && boxes(node).some((box) => box.value)) {
        node.dataset.gone = panel.dataset.gone;
        wanted.unshift(node);
      } else node.remove();
    }
    // Moving a node takes the focus from it, so the others move around the one that has it.
    wanted.reduceRight((next, node) => {
      if (!node.contains(document.activeElement)) {
        if (node.parentNode !== old || node.nextSibling !== next) old.insertBefore(node, next);
      }
      return node;
    }, null);
  }

  async function refresh() {
    let fresh = null;
    try {
      const response = await fetch(panel.dataset.refresh, { signal: AbortSignal.timeout(6 * EVERY_MS) });
      fresh = new DOMParser().parseFromString(await response.text(), "text/html").getElementById("my-queue");
    } catch {
      // The note below says so, and the next round tries again.
    }
    document.getElementById("offline").hidden = fresh !== null;
    if (fresh) {
      morph(document.getElementById("my-queue"), fresh);
      restoreDrafts();
    }
  }

  async function keepFresh() {
    // A button must not move from under a finger that is pressing it.
    if (!document.hidden && !panel.querySelector("button:active")) await refresh();
    setTimeout(keepFresh, EVERY_MS);
  }

  document.addEventListener("input", ({ target }) => {
    if (target.dataset.draft) sessionStorage.setItem(keyOf(target), target.value);
  });
  document.addEventListener("submit", ({ target }) => {
    for (const box of boxes(target)) sessionStorage.setItem(SENT, keyOf(box));
  });
  if (!refused) sessionStorage.removeItem(sessionStorage.getItem(SENT));
  sessionStorage.removeItem(SENT);
  restoreDrafts();
  if (panel) setTimeout(keepFresh, EVERY_MS);
})();
