// Draws the series as cards or as a table. Only those near the window exist; padding stands in for the rest.
window.trendtube.overviewList = (() => {
  const { element, make } = window.trendtube.core;
  const SPARE_PIXELS = 350; // So that Tab always has somewhere to go.
  const HEADINGS = ["Series", "Evidence", "Finding", "Changes", "Last change", "Latest slope"];
  const drawn = new Map();
  let shown = null;
  let inView = [];
  let holder;

  function chance(p) {
    return p < 0.001 ? "p < 0.001" : `p = ${Number(p.toPrecision(2))}`;
  }

  const verdict = ({ evidence }) => (evidence ? `${evidence.clear ? "Clear, " : ""}${chance(evidence.p)}` : "");
  const badge = ({ evidence }) => (evidence?.clear ? make("span", { class: "verdict" }, "clear") : "");

  /** Of the change in the chosen stretch, or else of the main one, or of the intervention. */
  function line({ card, clear, evidence, then }) {
    if (!card) return ["Not fitted yet"];
    if (card.row.error) return [card.row.error];
    const { line: text, up, main } = then < 0 ? card : { line: card.lines[then], up: card.ups[then], main: then };
    if (up === null) return [text];
    const isClear = main === null ? evidence.clear : clear[main];
    const sign = (isClear ? "▼▲" : "▽△")[Number(up)];
    const label = `${up ? "Upward" : "Downward"}${isClear ? "" : ", may be chance"}`;
    return [make("span", { class: up ? "ink-up" : "ink-down", role: "img", "aria-label": label }, sign), " ", text];
  }

  function drawing({ card, clear, stretch }) {
    if (!card?.data) return make("div", { class: "drawing" });
    const shade = stretch && card.aligned ? [make("svg:rect", { x: stretch[0], width: stretch[1] - stretch[0], y: -8, height: 116 })] : [];
    const effect = !card.rule ? [] : [
      make("svg:line", { x1: card.rule, x2: card.rule, y1: -8, y2: 108 }),
      make("svg:polyline", { points: card.without, class: "without" }),
    ];
    const ahead = !card.fan ? [] : [make("svg:polygon", { points: card.fan }), make("svg:polyline", { points: card.ahead, class: "ahead" })];
    const lines = [card.data, card.trend].map((points) => make("svg:polyline", { points }));
    const marks = card.marks.map(([x, y], j) => make("svg:circle", { cx: `${x}%`, cy: `${y}%`, r: 3, class: clear[j] ? "clear" : "" }));
    return make(
      "svg:svg",
      { class: "drawing", "aria-hidden": true },
      make("svg:svg", { viewBox: "0 0 100 100", preserveAspectRatio: "none" }, ...shade, ...lines, ...effect, ...ahead),
      ...marks,
      make("svg:text", { x: -7, y: 4, class: "end" }, card.range[1]),
      make("svg:text", { x: -7, y: "100%", dy: 3, class: "end" }, card.range[0]),
      make("svg:text", { y: "100%", dy: 16 }, card.ends[0]),
      make("svg:text", { x: "100%", y: "100%", dy: 16, class: "end" }, card.ends[1]),
    );
  }

  function cells(item) {
    const row = item.card?.row;
    const fitted = row && !row.error;
    const clear = item.clear.filter(Boolean).length;
    const changes = fitted && item.evidence && row.changes ? `${clear} of ${row.changes} clear` : row?.changes;
    return [[verdict(item)], line(item), [changes ?? ""], [item.card?.last ?? ""], [item.card?.heading ?? item.card?.latest ?? ""]]
      .map((content) => make("td", {}, ...content));
  }

  /** The link and the tick box are kept while the rest is redrawn, as either may have the focus. */
  function frame(item, asTable) {
    const link = make("a", { href: `?${shown.linkOf(item.number)}`, "data-open": "" }, item.name);
    const tick = make("input", { type: "checkbox", "aria-label": `Compare ${item.name}`, title: "Compare side by side" });
    const about = { "data-series": item.name, "data-number": item.number };
    return asTable ? make("tr", about, make("th", { scope: "row" }, make("div", {}, link, tick)))
      : make("article", { ...about, class: "card" }, make("div", {}, make("h3", {}, link), tick));
  }

  function node(number, asTable) {
    const item = shown.item(number);
    const looks = JSON.stringify([Boolean(item.card), item.clear, item.evidence, item.stretch]);
    const old = drawn.get(number);
    const box = old?.box ?? frame(item, asTable);
    if (old?.looks !== looks) {
      while (box.childNodes.length > 1) box.lastChild.remove();
      box.append(...asTable ? cells(item) : [badge(item), drawing(item), make("p", {}, ...item.card?.heading ? [item.card.heading] : line(item))]);
      box.title = [item.name, item.card?.story ?? item.card?.row.error, verdict(item)].filter(Boolean).join("\n");
      box.classList.toggle("blank", !item.card?.data);
      box.classList.toggle("clear", Boolean(item.evidence?.clear));
    }
    Object.assign(box.querySelector("input"), { checked: item.picked, disabled: Boolean(item.card?.row.error) && !item.picked });
    drawn.set(number, { box, looks });
    return box;
  }

  function measure() {
    const style = getComputedStyle(element("overview-list"));
    const [pitch, least] = ["--pitch", "--least-width"].map((name) => parseFloat(style.getPropertyValue(name)));
    return { pitch, across: shown.asTable ? 1 : Math.max(Math.floor(element("overview-list").clientWidth / least), 1) };
  }

  function paint() {
    if (!shown) return;
    const list = element("overview-list");
    const { order, asTable } = shown;
    const { pitch, across } = measure();
    const rows = Math.ceil(order.length / across);
    list.style.setProperty("--across", across);
    list.style.height = `${(rows + Number(asTable)) * pitch}px`;
    const top = -list.getBoundingClientRect().top;
    const rowAt = (pixel) => Math.min(Math.max(Math.floor(pixel / pitch), 0), rows);
    const [first, stop] = [rowAt(top - SPARE_PIXELS), rowAt(top + innerHeight + SPARE_PIXELS + pitch)];
    list.style.paddingTop = `${first * pitch}px`;
    const near = order.slice(first * across, stop * across);
    inView = order.slice(rowAt(top) * across, stop * across);
    const focused = document.activeElement;
    for (const [number, { box }] of drawn) {
      if (near.includes(number)) continue;
      box.remove();
      drawn.delete(number);
    }
    near.forEach((number, k) => {
      const box = node(number, asTable);
      if (holder.children[k] !== box) holder.insertBefore(box, holder.children[k] ?? null);
    });
    if (focused !== document.activeElement && holder.contains(focused)) focused.focus({ preventScroll: true });
  }

  /** `view` has the `order` of the numbers, and gives the `item` and the link of each. */
  function show(view) {
    if (view.run !== shown?.run || view.asTable !== shown.asTable) {
      drawn.clear();
      holder = make(view.asTable ? "tbody" : "div");
      const head = make("thead", {}, make("tr", {}, ...HEADINGS.map((text) => make("th", { scope: "col" }, text))));
      element("overview-list").replaceChildren(view.asTable ? make("table", {}, head, holder) : holder);
      element("overview-list").className = view.asTable ? "as-table" : "as-cards";
    }
    shown = view;
    paint();
  }

  return {
    show, paint,
    hide() { shown = null; },
    inView: () => inView,
    focus: (number) => drawn.get(number)?.box.querySelector("a").focus({ preventScroll: true }),
  };
})();
