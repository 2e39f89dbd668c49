// The strip that counts upward and downward changes along x, and lets a stretch of it be chosen.
window.trendtube.overviewStrip = (() => {
  const { element, make } = window.trendtube.core;
  let shown;
  let anchor = null;
  let end = null;

  const sum = (counts, [first, last]) => counts.slice(first, last + 1).reduce((a, b) => a + b, 0);

  function words(stretch) {
    const place = [...new Set(stretch.map((k) => shown.bins[k]))].join(" to ");
    return `${place}: ${sum(shown.ups, stretch).toLocaleString("en")} up, ${sum(shown.downs, stretch).toLocaleString("en")} down`;
  }

  function caption(pointed) {
    const { stretch, ups, downs } = shown;
    const totals = ups.map((count, k) => count + downs[k]);
    const peak = totals.indexOf(Math.max(...totals));
    const resting = stretch ? words(stretch) : totals[peak] ? `Most in ${words([peak, peak])}` : "No clear change";
    element("overview-stretch").firstChild.data = pointed === undefined ? resting : words([pointed, pointed]);
  }

  function show(view) {
    shown = view;
    const { bins, ticks, ups, downs, stretch } = view;
    const [above, below] = [ups, downs].map((counts) => Math.max(...counts, 1));
    const bars = bins.map((_, k) => make(
      "div",
      { class: !stretch ? "" : k < stretch[0] || k > stretch[1] ? "outside" : "inside" },
      make("i", { class: "ink-up", style: `height: ${100 * ups[k] / above}%` }),
      make("i", { class: "ink-down", style: `height: ${100 * downs[k] / below}%` }),
      ticks.includes(k) ? make("span", { class: ticks.indexOf(k) % 2 ? "minor" : "" }, bins[k]) : "",
    ));
    const strip = element("overview-strip");
    strip.replaceChildren(...bars);
    strip.style.setProperty("--sides", `${above}fr ${below}fr`);
    Object.assign(strip.dataset, { above: Math.max(...ups) || "", below: Math.max(...downs) || "" });
    Object.assign(strip, { ariaValueMax: bins.length - 1, ariaValueNow: stretch?.[1] ?? 0, ariaValueText: stretch ? words(stretch) : "All of x" });
    const label = element("overview-stretch");
    if (!label.firstChild) label.append("", make("button", { class: "link", "data-note": "during", value: "" }, "Show all"));
    label.lastChild.hidden = !stretch;
    caption();
  }

  function binAt(event) {
    const { left, width } = element("overview-strip").getBoundingClientRect();
    return within(Math.floor(shown.bins.length * (event.clientX - left) / width));
  }

  const within = (k) => Math.min(Math.max(k, 0), shown.bins.length - 1);

  /** `choose` takes the first and the last bin, or null for none. */
  function start(choose) {
    const strip = element("overview-strip");
    const reach = (k) => {
      end = k;
      choose([Math.min(anchor, end), Math.max(anchor, end)]);
    };
    let undoes = false;
    strip.addEventListener("pointerdown", (event) => {
      strip.setPointerCapture(event.pointerId);
      anchor = end = binAt(event);
      undoes = shown.stretch?.every((k) => k === anchor) ?? false;
    });
    strip.addEventListener("pointermove", (event) => {
      if (!strip.hasPointerCapture(event.pointerId)) caption(binAt(event));
      else if (binAt(event) !== end) reach(binAt(event));
    });
    strip.addEventListener("pointerup", (event) => (undoes && end === anchor ? choose(null) : anchor !== null && reach(binAt(event))));
    strip.addEventListener("pointerleave", () => caption());
    strip.addEventListener("keydown", (event) => {
      const { stretch, bins } = shown;
      if (event.key === "Escape") choose(null);
      if (!stretch?.includes(anchor) || !stretch.includes(end)) [anchor, end] = stretch ?? [null, null];
      const to = { ArrowLeft: (end ?? bins.length) - 1, ArrowRight: (end ?? -1) + 1, Home: 0, End: bins.length - 1 }[event.key];
      if (to === undefined || event.altKey || event.metaKey) return;
      event.preventDefault();
      if (!event.shiftKey || anchor === null) anchor = within(to);
      reach(within(to));
    });
  }

  return { show, start };
})();
