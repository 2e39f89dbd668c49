// Explore's settings, held as a URL query, and the two lanes that bring their view from the server.
//
// `wanted` is what the user last asked for and `good` what is on screen. A choice of data that fails
// becomes the `draft`: the sidebar goes on showing it, while the last analysis stays and stays live.
// While λ moves, light frames go through one gate; the whole view follows through another.
// The view of a table with many series is its overview, whose own choices ride along in the link.
window.trendtube.state = (() => {
  const { element, show, ask, complain, gate, figureWidth, withProgress } = window.trendtube.core;
  const { frames } = window.trendtube;
  const [REST_MS, HELD_REST_MS] = [150, 600]; // A whole view would interrupt a slow drag.
  const OF_OVERVIEW = ["find", "only", "during", "sort", "show", "pick", "indexed"];
  const listeners = [];
  const overviewListeners = [];
  const sidebarListeners = [];
  let setup;
  let wanted = "";
  let good = null;
  let draft = null;
  let reply = null;
  let page = 0;
  let version = 0;
  let drawnVersion = 0;
  let sliding = false;
  let fresh = false;
  let traversed = false;
  let held = false;
  let switchedTo = null;
  let restTimer;
  let width;

  const parse = (link) => new URLSearchParams(link);

  function changed(link, changes) {
    const query = parse(link);
    for (const [name, values] of Object.entries(changes)) {
      query.delete(name);
      [values ?? []].flat().filter((v) => v !== "").forEach((v) => query.append(name, v));
    }
    return query.toString();
  }

  /** Whether two links differ in nothing but these settings. */
  function alike(one, other, ...names) {
    const [a, b] = [one, other].map((link) => {
      const query = parse(changed(link, Object.fromEntries(names.map((name) => [name, null]))));
      query.sort();
      return query.toString();
    });
    return a === b;
  }

  function want(link) {
    wanted = link;
    version += 1;
    page = 0;
    document.body.classList.add("stale");
  }

  /** Change some settings; null restores a default. */
  function edit(changes) {
    const ofData = Object.keys(changes).some((name) => setup.dataSettings.includes(name));
    const leavesCells = "sheet" in changes || "table" in changes; // A range belongs to its sheet.
    want(changed(ofData && draft !== null ? draft : wanted, { ...leavesCells && { cells: null }, ...changes }));
    if (ofData) draft = null;
    sliding = false;
    refresh();
  }

  /** Go to other data altogether, leaving a way back in the browser's history. */
  function open(link, remember = true) {
    want(link);
    draft = null;
    sliding = false;
    fresh = remember && good !== null;
    traversed = !remember;
    refresh();
  }

  /** `switched` holds the settings of another result, if the move calls for one. */
  function slide(lam, switched) {
    want(changed(wanted, { lam, ...switched }));
    sliding = true;
    clearTimeout(restTimer);
    if (switched) {
      switchedTo = switched;
      show({ "set-method": { value: switched.method } });
    }
    if (held && reply.facts.onRelease) return;
    if (!reply.facts.onRelease) nextFrame();
    restTimer = setTimeout(refresh, held ? HELD_REST_MS : REST_MS);
  }

  function release() {
    held = false;
    if (!sliding || wanted === good) return;
    clearTimeout(restTimer);
    restTimer = setTimeout(refresh, 30); // The slider's last value may still be on its way.
  }

  const nextFrame = gate(async () => {
    // Until another result has arrived, frames go on for the one that is on screen.
    if (version <= drawnVersion || !alike(wanted, good, "lam", "method", "step", "reference")) return;
    const [from, asked] = [good, version];
    const link = changed(from, { lam: parse(wanted).get("lam"), ...switchedTo });
    const frame = await ask("frame", { link, width });
    // If there is no frame, the whole view will explain.
    if (!frame.figure || !alike(from, good, "lam") || asked <= drawnVersion) return;
    drawnVersion = asked;
    element("step-caption").dataset.live = frame.caption;
    frames.paint(frame.figure);
  });

  const refresh = gate(async () => {
    const [link, asked] = [wanted, version];
    width = figureWidth(); // Measured here, as in a frame it would force a layout.
    const route = parse(link).has("each") ? "overview/columns" : "view";
    const answer = await withProgress(() => ask(route, { link, page, width }));
    if (answer.figure && asked === version) {
      drawnVersion = asked;
      await frames.yieldTo(answer.figure);
    }
    if (asked === version) (answer.figure ? accept : answer.overview ? acceptOverview : reject)(answer);
  });

  /** To pass between one series and all of them leaves a way back, however it came about. */
  function showOverview(wantsIt) {
    fresh ||= good !== null && !traversed && wantsIt !== document.body.matches(".overviewing");
    traversed = false;
    document.body.classList.toggle("overviewing", wantsIt);
  }

  function showSidebar(sidebar, more = {}) {
    show({ ...sidebar, ...more });
    if (sidebar) sidebarListeners.forEach((listener) => listener(sidebar));
  }

  function acceptOverview(answer) {
    showOverview(true);
    reply = answer;
    const own = Object.fromEntries(OF_OVERVIEW.map((name) => [name, parse(wanted).getAll(name)]));
    wanted = good = changed(answer.link, own);
    show(answer.props);
    if (draft === null) showSidebar(answer.sidebar, { message: { children: null } });
    document.body.classList.remove("stale");
    document.body.classList.toggle("drafting", draft !== null);
    if (draft === null) setAddress(good);
    overviewListeners.forEach((listener) => listener(answer));
  }

  /** Change the overview's own choices, of which the server need not hear. */
  function note(changes) {
    [wanted, good] = [wanted, good].map((link) => changed(link, changes));
    if (draft !== null) draft = changed(draft, changes);
    else if (!fresh) setAddress(good);
  }

  function accept(answer) {
    showOverview(false);
    overviewListeners.forEach((listener) => listener(null));
    reply = answer;
    wanted = good = answer.link;
    switchedTo = null;
    if (sliding) delete answer.props["lambda-slider"].value;
    show({ "trend-figure": { figure: answer.figure }, ...answer.props });
    if (draft === null) showSidebar(answer.sidebar, { message: { children: null } });
    delete element("step-caption").dataset.live;
    document.body.classList.remove("stale");
    document.body.classList.toggle("drafting", draft !== null);
    if (draft === null) setAddress(good);
    listeners.forEach((listener) => listener(answer, draft === null));
  }

  function reject(answer) {
    if (!complain(answer)) show({ message: { children: null } });
    if (answer.failure) return; // `wanted` stands, and the next move asks for it again.
    const first = good === null;
    if (answer.draft || first) {
      draft = answer.sidebar ? wanted : setup.opening;
      showSidebar(answer.sidebar);
      if (answer.question) setAddress(draft);
      document.body.classList.add("drafting");
    }
    if (first && wanted !== setup.fallback) {
      want(setup.fallback);
      refreshKeepingMessage(!answer.sidebar);
    } else if (!first) {
      wanted = good;
      switchedTo = null;
      document.body.classList.remove("stale");
      const { "lambda-slider": slider = {}, "set-method": method = {} } = reply.props;
      show({ "lambda-slider": slider, "set-method": method });
    }
  }

  /** Put the default view under a message about a link that could not be opened. */
  async function refreshKeepingMessage(replaceSidebar) {
    const asked = version;
    const answer = await ask("view", { link: wanted });
    if (asked !== version || !answer.figure) return;
    accept(answer);
    if (!replaceSidebar) return;
    draft = null;
    showSidebar(answer.sidebar);
    document.body.classList.remove("drafting");
    listeners.forEach((listener) => listener(answer, true));
  }

  function setAddress(link) {
    history[fresh ? "pushState" : "replaceState"](fresh ? null : history.state, "", `${location.pathname}?${link}`);
    fresh = false;
  }

  function start(given) {
    setup = given;
    const fromAddress = () => open(location.search.slice(1) || setup.opening, false);
    window.addEventListener("popstate", fromAddress);
    document.addEventListener("pointerdown", () => { held = true; }, true);
    for (const event of ["pointerup", "pointercancel"]) document.addEventListener(event, release, true);
    fromAddress();
  }

  return {
    start, edit, open, slide, refresh, changed, note,
    sameAnalysis: (one, other) => alike(one, other, "adjust", ...OF_OVERVIEW),
    home: () => open(setup.fallback),
    turnPage: (by) => { page = Math.max(page + by, 0); refresh(); },
    onView: (listener) => listeners.push(listener),
    /** It hears of the choice of data on show, be it the analysis's or the draft's. */
    onSidebar: (listener) => sidebarListeners.push(listener),
    /** It hears of each overview, and of each other view as null. */
    onOverview: (listener) => overviewListeners.push(listener),
    get link() { return wanted; },
    get facts() { return reply?.facts; },
    /** A setting of the analysis asked for, or of the draft if it is one of the data's. */
    all: (name) => parse(setup.dataSettings.includes(name) ? draft ?? wanted : wanted).getAll(name),
  };
})();
