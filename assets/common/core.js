// What all three pages share: asking the server, showing its answer, the theme, small services.
window.trendtube.core = (() => {
  const { dash, plotly } = window.trendtube;
  const { root } = dash;
  const SLOW_MS = 400;
  const shown = new Map();
  const clickHandlers = [];
  const themeHandlers = [];
  let waiting = 0;
  let toastTimer;

  const element = (id) => document.getElementById(id);

  /** A new element, in which strings stay text. "svg:line" is one of SVG's. */
  function make(name, attributes = {}, ...children) {
    const made = name.startsWith("svg:")
      ? document.createElementNS("http://www.w3.org/2000/svg", name.slice(4)) : document.createElement(name);
    Object.entries(attributes).forEach(([key, value]) => made.setAttribute(key, value));
    made.append(...children);
    return made;
  }

  const keyOf = (id, prop) => `${id}.${prop}`;

  // Storage may be switched off; the page then just remembers less.
  function recall(key) {
    try { return localStorage.getItem(`trendtube.${key}`); } catch { return null; }
  }
  function remember(key, value) {
    try { localStorage.setItem(`trendtube.${key}`, value); } catch { /* as above */ }
  }

  /** Set Dash properties by element id, skipping those that already have the value. */
  function show(props) {
    for (const [id, values] of Object.entries(props || {})) {
      const changed = Object.entries(values).filter(
        ([prop, value]) => prop === "figure" || (isNews(id, prop, value) && !holds(id, prop, value)));
      if (changed.length) window.dash_clientside.set_props(id, Object.fromEntries(changed));
    }
  }

  function holds(id, prop, value) {
    const unset = prop === "hidden" || prop === "disabled" ? false : null;
    const now = dash.propOf(id, prop) ?? unset;
    return JSON.stringify(now) === JSON.stringify(value ?? unset);
  }

  /** Note a value, and say if it differs from the last: the user's doing, not an echo of `show`. */
  function isNews(id, prop, value) {
    const text = JSON.stringify(value ?? null);
    const news = shown.get(keyOf(id, prop)) !== text;
    shown.set(keyOf(id, prop), text);
    return news;
  }

  function tell(text) {
    const html = (type, props) => ({ namespace: "dash_html_components", type, props });
    const dismiss = html("Button", { children: "Dismiss", id: "dismiss", className: "link" });
    const box = html("Div", { className: "error", children: [html("P", { children: text }), dismiss] });
    show({ message: { children: box } });
  }

  /** Run slow work behind the progress line, which appears only if the wait can be felt. */
  async function withProgress(work) {
    let counted = false;
    const timer = setTimeout(() => {
      counted = true;
      document.body.classList.toggle("working", ++waiting > 0);
    }, SLOW_MS);
    try {
      return await work();
    } finally {
      clearTimeout(timer);
      if (counted) document.body.classList.toggle("working", --waiting > 0);
    }
  }

  const figureWidth = () => Math.round(element("figure-box")?.clientWidth || element("overview")?.clientWidth || 1000);

  /** The server's reply, or `{failure}` in words. It never throws. */
  async function ask(path, body, method = "POST") {
    const width = body.width ?? figureWidth();
    const headers = { "Content-Type": "application/json" };
    try {
      const response = await fetch(`${root}api/${path}`, {
        method, headers, body: JSON.stringify({ theme: theme(), ...body, width }),
      });
      return response.ok ? await response.json() : { failure: refusal(response.status, await response.text()) };
    } catch {
      return { failure: "The server did not answer. If it is restarting, try again in a moment." };
    }
  }

  function refusal(status, text) {
    if (status === 403) return text;
    return `The server could not answer (HTTP ${status}). Try again; if it persists, tell whoever runs it.`;
  }

  /** Show a reply's complaint, if it has one, and say whether it had. */
  function complain(reply) {
    if (reply.failure) tell(reply.failure);
    else if (reply.message) show({ message: { children: reply.message } });
    return Boolean(reply.failure || reply.message);
  }

  /** One run at a time. Calls during a run make exactly one more, which sees the latest state. */
  function gate(work) {
    let running = false;
    let again = false;
    return async function run() {
      if (running) { again = true; return; }
      running = true;
      try {
        await work();
      } finally {
        running = false;
        if (again) { again = false; run(); }
      }
    };
  }

  function debounced(work, ms) {
    let timer;
    return () => { clearTimeout(timer); timer = setTimeout(work, ms); };
  }

  function toast(text) {
    element("toast").textContent = text;
    clearTimeout(toastTimer);
    toastTimer = setTimeout(() => { element("toast").textContent = ""; }, 2000 + 50 * text.length);
  }

  async function copy(text, done) {
    try {
      await navigator.clipboard.writeText(text);
      toast(done);
    } catch { // No clipboard without HTTPS.
      window.prompt(`Copy this. ${done.split(". ").slice(1).join(". ")}`, text);
    }
  }

  function save(href, name) {
    Object.assign(document.createElement("a"), { href, download: name }).click();
  }

  function saveBlob(blob, name) {
    const href = URL.createObjectURL(blob);
    save(href, name);
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  }

  /** Follow the user's moves of a slider. A Dash callback would cost as much as painting a frame. */
  function onSlide(id, container, handler) {
    const read = () => dash.propOf(id, "value");
    isNews(id, "value", read());
    dash.watchSlider(container, () => isNews(id, "value", read()) && handler(read()));
  }

  const darkSystem = matchMedia("(prefers-color-scheme: dark)");
  const theme = () => document.documentElement.dataset.theme;
  function setTheme(name) {
    document.documentElement.dataset.theme = name || recall("theme") || (darkSystem.matches ? "dark" : "light");
    themeHandlers.forEach((handler) => handler());
  }
  setTheme();
  darkSystem.addEventListener("change", () => setTheme());

  const onClick = (selector, handler) => clickHandlers.push([selector, handler]);
  document.addEventListener("click", (event) => {
    for (const [selector, handler] of clickHandlers) {
      const target = event.target.closest?.(selector);
      if (target) handler(target, event);
    }
  });

  // The line that ties the panels together under the pointer.
  document.addEventListener("pointermove", (event) => {
    const box = element("figure-box");
    const over = event.pointerType === "mouse" && plotly.isPanel(event.target);
    box?.classList.toggle("pointed", over);
    if (over) box.style.setProperty("--pointer", `${event.clientX - box.getBoundingClientRect().left}px`);
  });

  onClick("#theme", () => {
    const name = theme() === "dark" ? "light" : "dark";
    remember("theme", name);
    setTheme(name);
  });
  onClick("#skip", () => {
    element("content").tabIndex = -1;
    element("content").focus();
  });
  onClick("#dismiss", () => show({ message: { children: null } }));
  onClick("#copy-link", () => {
    const access = new URLSearchParams(location.search).has("upload");
    copy(location.href, `Link copied.${access ? " Anyone who has it can see and download the uploaded data." : ""}`);
  });

  return {
    root, element, make, recall, remember, show, isNews, tell, withProgress, figureWidth, ask, refusal, complain,
    gate, debounced, toast, copy, save, saveBlob, onSlide, onClick,
    onTheme: (handler) => themeHandlers.push(handler),
  };
})();
