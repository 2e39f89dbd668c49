// The picked series side by side, and the offer to analyse one with another as its control.
window.trendtube.overviewPicks = (() => {
  const { core } = window.trendtube;
  const { element, make } = core;
  let shown = null;
  let asked = "";

  /** Only series that differ in one respect can be each other's control. */
  function offers({ panel, numbers, linkOf }) {
    if (numbers.length === 1) return ["Tick another series to compare them."];
    const [one, other] = numbers.map((k) => panel.labels[k]);
    const differences = [...one.keys()].filter((j) => one[j] !== other[j]);
    if (numbers.length > 2) return [];
    if (differences.length > 1) return ["To analyse one with the other as control, pick two that differ in one column only."];
    const [j] = differences;
    return [numbers, numbers.toReversed()].map(([k, control]) => {
      const value = panel.labels[control][j];
      const link = linkOf(k, { control: j < panel.by.length ? `${panel.by[j]}=${value}` : value });
      return make("a", { href: `?${link}`, "data-open": "" }, `Analyse ${panel.names[k]} with ${panel.names[control]} as control`);
    });
  }

  const draw = core.gate(async () => {
    const view = shown;
    if (view.numbers.length < 2) return;
    const body = { link: view.link, series: view.numbers, indexed: view.indexed, width: element("overview-picks").clientWidth };
    const reply = await core.withProgress(() => core.ask("overview/overlay", body));
    if (view !== shown) return;
    element("overview-figure").classList.toggle("failed", !reply.figure);
    if (reply.figure) core.show({ "overview-overlay": { figure: reply.figure } });
    else element("overview-offer").replaceChildren(reply.error ?? reply.failure);
  });

  function show(view) {
    const { link, numbers, indexed, panel } = view;
    const wanted = JSON.stringify([link, numbers, indexed, innerWidth, document.documentElement.dataset.theme]);
    if (wanted === asked) return;
    [shown, asked] = [view, wanted];
    element("overview-picks").hidden = !numbers.length;
    element("overview-picks").classList.toggle("alone", numbers.length < 2);
    if (!numbers.length) return;
    const chips = numbers.map((k) => make("button", { "data-unpick": k, "aria-label": `Remove ${panel.names[k]}` }, make("span", {}, panel.names[k])));
    element("overview-picked").replaceChildren(...chips, make("button", { class: "link", "data-note": "pick", value: "" }, "Remove all"));
    element("overview-offer").replaceChildren(...offers(view));
    draw();
  }

  return { show };
})();
