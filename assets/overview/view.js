// The overview of a file's series: which are shown, in what order, and the way into one and back.
//
// Its own choices stand in the address beside the settings, and need no answer from the server.
(() => {
  const { core, state } = window.trendtube;
  const { overviewRun, overviewList: list, overviewStrip: strip, overviewPicks: picks, overviewSummary: summary } = window.trendtube;
  const { element, make, onClick } = core;
  const ALPHABET = new Intl.Collator(undefined, { numeric: true });
  // The least comes first, and a series without the value last. Clear changes come before others.
  const ORDERS = {
    evidence: (card) => run.evidence(card)?.p,
    recent: (card) => {
      const clear = run.clearChanges(card);
      return clear.includes(true) ? -2 - card.along[clear.lastIndexOf(true)] : -card.along.at(-1);
    },
    rising: (card) => -card.slope,
    falling: (card) => card.slope,
  };
  let panel;
  let run = null;
  let byName;
  let searchable;
  let isOpen = false;
  let isStopped = false;
  let left = null;
  let exports = [];
  let pending = 0;

  const one = (name) => state.all(name)[0] ?? "";
  const sorting = () => (Object.hasOwn(ORDERS, one("sort")) ? one("sort") : "name");
  const plain = (text) => text.normalize("NFD").replaceAll(/\p{M}/gu, "").toLowerCase();
  const picked = () => [...new Set(state.all("pick"))].map((name) => panel.names.indexOf(name)).filter((k) => k >= 0).slice(0, panel.mostPicks);

  function stretch() {
    const ends = state.all("during").map((label) => panel.bins.indexOf(label)).filter((k) => k >= 0);
    return ends.length ? [Math.min(...ends), Math.max(...ends)] : null;
  }

  /** The series in Explore, where `new` lets the filter adjust to it. */
  function linkOf(number, more) {
    const [label, query] = [panel.labels[number], new URLSearchParams(run.link)];
    const where = [...query.getAll("where"), ...panel.by.map((column, j) => `${column}=${label[j]}`)];
    const y = query.has("each") ? label.at(-1) : query.get("y");
    return state.changed(run.link, { where, y, each: null, new: query.has("method") ? null : 1, ...more });
  }

  /** Those that the search and the menus leave. */
  function matching() {
    const terms = plain(one("find")).split(/\s+/);
    const conditions = state.all("only");
    const asked = panel.categories.filter(([column, values]) => conditions.length && values.some((value) => conditions.includes(`${column}=${value}`)));
    return byName.filter((k) => terms.every((term) => searchable[k].includes(term))
      && asked.every(([column, values]) => conditions.includes(`${column}=${values[k]}`)));
  }

  function ordered(numbers) {
    if (sorting() === "name") return numbers;
    const keys = run.cards.map((card) => card?.data && ORDERS[sorting()](card)).map((key) => (Number.isFinite(key) ? key : Number.MAX_VALUE));
    return numbers.sort((a, b) => keys[a] - keys[b]);
  }

  function render() {
    if (!isOpen) return;
    const [during, chosen, numbers] = [stretch(), picked(), matching()];
    const [ups, downs] = [0, 1].map(() => panel.bins.map(() => 0));
    for (const card of numbers.map((k) => run.cards[k])) {
      run.clearChanges(card).forEach((clear, j) => { (card.ups[j] ? ups : downs)[card.bins[j]] += clear; });
    }
    const changeThen = (card) => (!during ? -1
      : run.clearChanges(card).findIndex((clear, j) => clear && card.bins[j] >= during[0] && card.bins[j] <= during[1]));
    // A failure has no card unless it is searched for: it is listed above, with its reason.
    const isSearching = Boolean(one("find"));
    const order = ordered(numbers.filter((k) => (during ? changeThen(run.cards[k]) >= 0 : isSearching || !run.cards[k]?.row.error)));
    const shade = during && [during[0] - 0.5, during[1] + 1].map((k) => 100 * Math.max(k, 0) / panel.bins.length);
    const item = (number) => {
      const card = run.cards[number];
      const tests = { clear: run.clearChanges(card), evidence: run.evidence(card), then: changeThen(card) };
      return { number, card, ...tests, name: panel.names[number], picked: chosen.includes(number), stretch: shade };
    };
    showProgress();
    showTools(order.length);
    summary.show(run, panel);
    strip.show({ bins: panel.bins, ticks: panel.ticks, ups, downs, stretch: during });
    picks.show({ link: run.link, panel, numbers: chosen, indexed: Boolean(one("indexed")), linkOf });
    list.show({ run, order, item, linkOf, asTable: one("show") === "table" });
  }

  function showProgress() {
    element("overview").dataset.run = run.finished ? "finished" : run.going ? "going" : "stopped";
    element("overview").dataset.method = run.cards.find((card) => card?.method)?.method ?? "best";
    Object.assign(element("overview-progress"), { max: panel.names.length, value: run.done });
    element("overview-status").textContent = `${summary.count(run.done)} of ${summary.count(panel.names.length)}`;
    element("overview-stop").textContent = run.going ? "Stop" : "Continue";
  }

  function showTools(shown) {
    const total = panel.names.length;
    const text = `${shown < total ? `${summary.count(shown)} of ` : ""}${summary.count(total)} series`;
    if (element("overview-count").textContent !== text) element("overview-count").textContent = text;
    element("overview-sort").value = sorting();
    for (const menu of element("overview-filters").children) {
      const conditions = state.all("only");
      menu.value = [...menu.options].find(({ value }) => conditions.includes(value))?.value ?? "";
    }
    for (const button of document.querySelectorAll("#overview .switch button")) {
      button.ariaPressed = one(button.dataset.note) === button.value;
    }
  }

  function filterMenu([column, values]) {
    const options = [...new Set(values)].sort(ALPHABET.compare).map((value) => new Option(value || "(blank)", `${column}=${value}`));
    return make("select", { "aria-label": column }, new Option(`${column}: all`, ""), ...options);
  }

  function note(changes) {
    state.note(changes);
    render();
  }

  function news() {
    pending ||= requestAnimationFrame(() => {
      pending = 0;
      render();
    });
    if (run.finished) exports.splice(0).forEach(download);
  }

  function pick(number, wanted) {
    const others = picked().filter((k) => k !== number);
    const isFull = wanted && others.length >= panel.mostPicks;
    if (isFull) core.toast(`At most ${panel.mostPicks} series can stand side by side. Remove one first.`);
    note({ pick: (wanted && !isFull ? [...others, number] : others).map((k) => panel.names[k]) });
  }

  function setGoing(going) {
    isStopped = !going;
    if (going) run.go(); else run.stop();
    if (!going) exports = [];
    render();
  }

  async function download(kind) {
    if (!run.finished) {
      exports.push(kind);
      core.toast("The file will be saved when every series is fitted.");
      return setGoing(true);
    }
    const name = `${panel.stem}-${kind}`;
    const reply = await core.withProgress(() => core.ask(`overview/export/${kind}`, { link: run.link, cards: run.cards }));
    return core.complain(reply) || core.saveBlob(new Blob([reply.text]), name);
  }

  /** The place is kept with this entry of the browser's history, for Back and for a reload. */
  function keepPlace(number = history.state?.number) {
    if (isOpen && !document.body.matches(".stale")) history.replaceState({ top: scrollY, number }, "");
  }

  function start() {
    const on = (id, event, handler) => element(id).addEventListener(event, ({ target }) => handler(target));
    const numberOf = (target) => Number(target.closest("[data-number]").dataset.number);
    on("overview", "input", (box) => box.id === "overview-search" && note({ find: box.value }));
    on("overview-sort", "change", (menu) => note({ sort: menu.value === "name" ? null : menu.value }));
    on("overview-filters", "change", (menu) => note({ only: [...menu.parentNode.children].map(({ value }) => value) }));
    on("overview-list", "change", (tick) => pick(numberOf(tick), tick.checked));
    onClick("[data-note]", (button) => note({ [button.dataset.note]: button.value }));
    onClick("[data-unpick]", (button) => pick(Number(button.dataset.unpick), false));
    onClick("#overview-stop", () => setGoing(!run.going));
    onClick("#overview-settings", (button) => { button.ariaExpanded = button.ariaExpanded !== "true"; });
    onClick("[data-export-all]", (button) => download(button.dataset.exportAll));
    onClick("tr[data-series] td", (cell) => getSelection().isCollapsed && cell.parentNode.querySelector("a").click());
    strip.start((ends) => note({ during: [...new Set(ends)].map((k) => panel.bins[k]) }));
    window.addEventListener("scroll", list.paint, { passive: true });
    window.addEventListener("scroll", core.debounced(() => keepPlace(), 200), { passive: true });
    window.addEventListener("resize", list.paint);
  }

  function open(reply) {
    if (!run) start();
    const isNew = reply.link !== run?.link;
    const returning = !isOpen;
    if (isNew) {
      run?.stop();
      panel = reply.overview;
      byName = [...panel.names.keys()].sort((a, b) => ALPHABET.compare(panel.names[a], panel.names[b]));
      searchable = panel.names.map(plain);
      run = overviewRun(reply.link, panel, list.inView, news);
      [isStopped, exports] = [false, []];
      element("overview-title").textContent = panel.title;
      element("overview-filters").replaceChildren(...panel.categories.map(filterMenu));
    }
    isOpen = true;
    element("overview").hidden = false;
    if (element("overview-search").value !== one("find")) window.dash_clientside.set_props("overview-search", { value: one("find") });
    render();
    if (returning || isNew) {
      const place = history.state ?? (isNew ? null : left?.place);
      scrollTo(0, place?.top ?? 0);
      list.paint();
      if (returning) list.focus(place?.number);
    }
    if (!isStopped) run.go();
    showProgress();
  }

  function close() {
    if (!isOpen) return;
    const hadFocus = !document.activeElement.closest("aside, header");
    isOpen = false;
    element("overview").hidden = true;
    if (!exports.length) run.stop();
    list.hide();
    scrollTo(0, 0);
    element("content").tabIndex = -1;
    if (hadFocus) element("content").focus({ preventScroll: true });
  }

  onClick("a[data-open]", (link, event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    keepPlace(Number(link.closest("[data-number]")?.dataset.number));
    if (isOpen) left = { link: state.link, place: history.state };
    const wanted = link.search.slice(1);
    state.open(!isOpen && left && state.sameAnalysis(wanted, left.link) ? left.link : wanted);
  });
  state.onOverview((reply) => (reply ? open(reply) : close()));
})();
