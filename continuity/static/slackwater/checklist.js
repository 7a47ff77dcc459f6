// Shows the ticks of others. It waits while somebody types, and never swaps the checklist for an error page.
setInterval(async () => {
  const busy = () => document.hidden || [...document.querySelectorAll(".sw-step-note")].some((note) => note.value || note === document.activeElement);
  if (busy()) return;
  const answer = await fetch(location.pathname).catch(() => null);
  if (!answer?.ok || answer.redirected) return;
  const fresh = new DOMParser().parseFromString(await answer.text(), "text/html").querySelector(".sw-page");
  const shown = document.querySelector(".sw-page");
  if (fresh && fresh.textContent !== shown.textContent && !busy()) shown.replaceWith(fresh);
}, 20_000);
