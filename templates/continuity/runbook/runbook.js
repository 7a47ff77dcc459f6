(() => {
  const { key, file, confirm: question } = document.body.dataset;
  const boxes = [...document.querySelectorAll("[data-step]")];
  const who = document.getElementById("who");
  const signature = (box) => box.closest("tr").querySelector(".signed");
  const slot = (box) => `runbook ${key} ${box.dataset.step}`;

  // Written into the document too, so that a saved copy carries it. A browser may forbid storage.
  function show(box, signed) {
    box.checked = Boolean(signed);
    box.toggleAttribute("checked", box.checked);
    signature(box).textContent = signed;
  }
  function keep(box, signed) {
    show(box, signed);
    try { localStorage.setItem(slot(box), signed); } catch { /* the ticks last while the page is open */ }
  }

  for (const box of boxes) {
    try { show(box, localStorage.getItem(slot(box)) ?? signature(box).textContent); } catch { /* as above */ }
    box.addEventListener("change", () => {
      const now = new Date().toLocaleString([], { dateStyle: "short", timeStyle: "short" });
      keep(box, box.checked ? [who.value.trim(), now].filter(Boolean).join(", ") : "");
    });
  }
  document.getElementById("print").addEventListener("click", () => print());
  document.getElementById("clear").addEventListener("click", () => confirm(question) && boxes.forEach((box) => keep(box, "")));
  document.getElementById("save").addEventListener("click", () => {
    // A copy has a key of its own, or what its reader's browser remembers would hide the ticks in it.
    const copy = document.documentElement.cloneNode(true);
    copy.querySelector("body").dataset.key = `${key.slice(0, 16)}-${Date.now()}`;
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob(["<!DOCTYPE html>\n", copy.outerHTML], { type: "text/html" }));
    link.download = file;
    link.click();
  });
})();
