// Turns what the user does on Explore into changes of settings.
window.trendtube.explore = (() => {
  const { core, dash, plotly, state, guide } = window.trendtube;
  const { element, show, isNews, onClick } = core;
  const PLAY_MS = 2200;
  const REFIT = { lam: null, step: null, changes: null, at: null };
  const RESELECT = { ...REFIT, zoom: null, start: null, end: null, intervention: null, until: null, ahead: null, average: null };
  const UNCOUNTED = { counts: null, exposure: null };
  const UNGATHERED = { every: null, combine: null, split: null };
  const UNSTANDARDISED = { age: null, standard: null, crude: null };
  const BEST_FIT = { method: null, reference: null, step: null, order: null, together: null };
  const OTHER_SERIES = { adjust: null, new: 1 }; // The server says if there is anything to take out.
  const ANY_SHAPE = { flat: null, direction: null, corners: null };
  const OTHER_TABLE = { ...RESELECT, ...ANY_SHAPE, ...OTHER_SERIES, x: null, y: null, se: null, where: null, together: null, per: null, ...UNCOUNTED, ...UNGATHERED, ...UNSTANDARDISED, control: null, synthetic: null };
  // What no longer makes sense once a setting has changed.
  const RESETS = {
    sheet: { ...OTHER_TABLE, table: null },
    table: OTHER_TABLE,
    encoding: OTHER_TABLE,
    x: { ...RESELECT, ...ANY_SHAPE, ...UNGATHERED, per: null },
    every: { ...REFIT, ...OTHER_SERIES, zoom: null, period: null },
    combine: { ...REFIT, ...OTHER_SERIES, ...UNCOUNTED },
    age: { ...REFIT, ...OTHER_SERIES, se: null },
    standard: REFIT,
    y: { ...REFIT, ...OTHER_SERIES, ...UNCOUNTED, se: null },
    counts: { ...REFIT, exposure: null },
    control: { ...REFIT, ...OTHER_SERIES },
    synthetic: REFIT,
    intervention: BEST_FIT,
    ahead: BEST_FIT,
    flat: { ...REFIT, ...BEST_FIT },
    direction: BEST_FIT,
    where: { ...REFIT, ...OTHER_SERIES, zoom: null },
    n: { ...REFIT, zoom: null },
    start: { ...REFIT, zoom: null },
    end: { ...REFIT, zoom: null },
    order_of_dates: { ...REFIT, zoom: null },
    exposure: REFIT, se: REFIT, log: REFIT, even: REFIT, order: REFIT, together: REFIT, decimal: REFIT, missing: REFIT,
    method: { step: null },
    adjust: { step: null, new: null },
    changes: { at: null },
    at: { changes: null },
  };
  const lastOfSource = {};
  let setup;
  let playing = null;

  const one = (name) => state.all(name)[0];

  /** The best fit does not depend on λ, so to move λ is to ask for the restart. */
  function answering() {
    const showsBest = state.facts?.method === "best" && (one("method") ?? "best") === "best";
    return showsBest ? { method: "restart", step: null, reference: 1 } : null;
  }

  function change(changes) {
    stopPlaying();
    const resets = Object.keys(changes).map((name) => RESETS[name]);
    if ("lam" in changes) resets.push(answering());
    if ("exposure" in changes) resets.push({ counts: 1 }); // Or clearing it would clear that too.
    if ("every" in changes && !changes.every) resets.push(UNGATHERED);
    if (changes.combine === "count") resets.push({ y: null, se: null, together: null });
    if ("age" in changes && !changes.age) resets.push(UNSTANDARDISED);
    if (changes.age) resets.push({ where: state.all("where").filter((w) => !w.startsWith(`${changes.age}=`)) });
    if ("intervention" in changes && !changes.intervention) resets.push({ until: null, synthetic: null });
    if (changes.method === "best") resets.push({ reference: null });
    // The best steps need a count, and start from the one on screen.
    if (changes.method === "best" && one("order") === "0" && !one("at")) {
      resets.push({ changes: one("changes") ?? Math.min(state.facts.changes, 20) });
    }
    state.edit(Object.assign({}, ...resets, changes));
  }

  function entered(setting, id, value) {
    // A hidden menu may clear itself for lack of options, which is not the user's doing.
    if (!setup || !isNews(id, "value", value) || element(id).closest("[hidden]")) return;
    if (setting === "source") {
      openSource(value);
    } else if (setting === "example") {
      openExample(value);
    } else if (setting === "placement") {
      change({ corners: value }); // The link's field, which the generator's shape shares.
    } else if (setting === "signal") {
      const lam = one("order") ? null : setup.presets[value].lam;
      const plain = { corners: null, n: null, sigma: null, zoom: null };
      stopPlaying();
      state.edit({ ...REFIT, ...plain, ...setup.presets[value], lam, signal: value });
    } else {
      const joint = setup.lists[setting];
      change({ [setting]: joint ? (value ?? "").split(joint.trim()).map((v) => v.trim()) : value });
    }
  }

  function openSource(source) {
    stopPlaying();
    if (lastOfSource[source]) state.open(lastOfSource[source]);
    else if (source === "example") openExample(Object.keys(setup.examples)[0]);
    else state.open(source === "generate" ? setup.fallback : "source=upload");
  }

  function openExample(example) {
    state.open(state.changed("source=example", { example, ...setup.examples[example] }));
  }

  /** A later menu's options depend on the earlier ones, so a change drops the choices after it. */
  function grouped(values) {
    if (!setup) return;
    const shown = JSON.parse(element("groups").dataset.chosen ?? "[]");
    const first = values.findIndex((value, k) => value && value !== shown[k]);
    if (first < 0) return;
    show({ groups: { "data-chosen": JSON.stringify(values) } }); // So that picking back is news too.
    change({ where: values.slice(0, first + 1) });
  }

  function slid(value) {
    if (!state.facts) return;
    const lam = String(Number((10 ** value).toPrecision(3)));
    stopPlaying();
    element("lambda-input").value = lam; // Through Dash, this would cost as much as the frame.
    guide.follow(Number(lam));
    state.slide(lam, answering());
  }

  function zoomed(relayout) {
    const moved = Object.keys(relayout || {}).some((key) => /^xaxis\.(auto)?range/.test(key));
    if (!moved || !state.facts) return;
    const zoom = plotly.xRange().map((end) => Number(end.toPrecision(15))).join(":");
    state.edit({ zoom: relayout["xaxis.autorange"] ? null : zoom });
  }

  /** While the question of a known date is open, a click in the figure answers it. */
  function clicked(click) {
    if (!click || !element("ask-date").open || element("ask-date").hidden) return;
    const { x } = click.points.reduce((a, b) => (b.curveNumber < a.curveNumber ? b : a)); // The data's.
    const isClock = plotly.plot().layout.xaxis.tickformat?.startsWith("%H");
    const text = typeof x === "number" ? String(Number(x.toPrecision(9))) : x;
    if (!state.facts.mapAxis) change({ intervention: isClock ? text.slice(11) || "00:00" : text });
  }

  /** The position asked for, which may be ahead of the one on screen. */
  function position() {
    if (one("method") === "plain") return 1;
    return Math.min(Number(one("step") || Infinity), state.facts.steps);
  }

  function goTo(step) {
    const { steps } = state.facts;
    if (step < 1 || step > steps || steps === 1) return;
    state.edit({ method: step === 1 ? "plain" : "restart", step: step > 1 && step < steps ? step : null });
  }

  function stepBy(by) {
    stopPlaying();
    if (state.facts) goTo(position() + by);
  }

  function jumpTo(step) {
    stopPlaying();
    if (state.facts) goTo(Math.min(Math.max(step, 1), state.facts.steps));
  }

  function jumped(text) {
    if (!state.facts || !isNews("step-number", "value", text)) return;
    if (/^\s*\d+\s*$/.test(text)) jumpTo(Number(text));
    else core.tell(`Step cannot be "${text}". Give a whole number from 1 to ${state.facts.steps}.`);
  }

  function play() {
    if (playing) return stopPlaying();
    const next = () => {
      goTo(position() + 1);
      if (position() >= state.facts.steps) stopPlaying();
    };
    playing = setInterval(next, PLAY_MS);
    show({ "step-play": { children: "Pause" } });
    return position() >= state.facts.steps ? goTo(1) : next();
  }

  function stopPlaying() {
    if (!playing) return;
    clearInterval(playing);
    playing = null;
    show({ "step-play": { children: "Play" } });
  }

  const countBy = (by) => change({ changes: Math.max(Number(one("changes") ?? element("change-count").dataset.count) + by, 0) });
  const nextOf = (name) => state.edit({ [name]: (Number(one(name) ?? 0) + 1) % 2 ** 32 });

  /** A click, as against a drag, on the λ map sets λ. */
  function pressed(down) {
    const name = state.facts?.mapAxis;
    if (!name || !plotly.isPanelOrAxis(down.target)) return;
    document.addEventListener("pointerup", (up) => {
      const lam = plotly.valueAt(name, up.clientY);
      const still = Math.hypot(up.clientX - down.clientX, up.clientY - down.clientY) < 4;
      if (still && lam !== null) change({ lam: Number(lam.toPrecision(3)) });
    }, { once: true });
  }

  function keyed(event) {
    const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!by || event.altKey || event.metaKey || dash.isInMenu(event.target)) return;
    if (!event.target.closest("input, textarea, [role=slider], .table, #corner-editor")) stepBy(by);
  }

  function viewed(reply, isCurrent) {
    const query = new URLSearchParams(reply.link);
    const source = query.get("source") ?? "generate";
    lastOfSource[source] = reply.link;
    show({ "reset-zoom": { hidden: !query.has("zoom") }, "to-lab": { href: `${core.root}lab${source === "generate" ? `?${reply.link}` : ""}` } });
    dash.nameSlider(document.querySelector(".lambda-track"), "Stiffness λ", reply.props["lambda-input"].value);
    if (isCurrent && source === "generate") {
      window.trendtube.corners.show(reply.sidebar["set-corners"].value, (corners) => change({ corners }));
    }
  }

  function start(given) {
    if (setup) return;
    setup = given;
    onClick("[data-set]", (button) => {
      const changes = JSON.parse(button.dataset.set);
      for (const name of ["where", "missing"]) { // These add to what is there.
        if (name in changes) changes[name] = [...state.all(name), changes[name]];
      }
      change(changes);
    });
    onClick("#step-next", () => stepBy(1));
    onClick("#step-previous", () => stepBy(-1));
    onClick("#step-first", () => jumpTo(1));
    onClick("#step-last", () => jumpTo(Infinity));
    onClick("#step-play", play);
    onClick("#more-changes", () => countBy(1));
    onClick("#fewer-changes", () => countBy(-1));
    onClick("#new-noise", () => nextOf("seed"));
    onClick("#new-corners", () => state.edit({ corners: null, pattern: Number(one("pattern") ?? 0) + 1 }));
    onClick("#next-page", () => state.turnPage(1));
    onClick("#previous-page", () => state.turnPage(-1));
    document.addEventListener("keydown", keyed);
    document.addEventListener("pointerdown", pressed);
    let width = innerWidth;
    window.addEventListener("resize", core.debounced(() => {
      if (width !== innerWidth) state.refresh();
      width = innerWidth;
    }, 300));
    core.onSlide("lambda-slider", document.querySelector(".lambda-track"), slid);
    document.querySelectorAll("#explore > aside, .toolbar > [role=group], #best-options").forEach(dash.mendRoles);
    core.onTheme(state.refresh);
    state.onView(viewed);
    guide.start((lam) => change({ lam }));
    window.trendtube.files.start(setup.mostBytes, () => delete lastOfSource.upload);
    state.start(setup);
  }

  return { start, entered, grouped, jumped, zoomed, clicked };
})();
