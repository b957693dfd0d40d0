// Streamlit adds a history entry for each change of the parameters, also for the one that follows the Back button,
// which could then never leave the page. With this, only another page adds one.
(() => {
  if (Object.hasOwn(history, "pushState")) return;
  let actedAt = null;
  for (const type of ["click", "keydown"]) {
    document.addEventListener(type, () => (actedAt = new URL(location)), true);
  }

  history.pushState = (state, title, url) => {
    if (new URL(url, location).pathname === location.pathname) return history.replaceState(state, title, url);
    // Streamlit strips a page's parameters before it leaves. Back would then reset its widgets, and lose a simulation.
    if (actedAt?.pathname === location.pathname) history.replaceState(history.state, title, actedAt);
    actedAt = null;
    History.prototype.pushState.call(history, state, title, url);
  };
})();
