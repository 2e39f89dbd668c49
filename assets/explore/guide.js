// The strip under the slider. It has a lane of its own to the server, so that no view or frame waits
// for it, and while λ moves only its cursor and its readings change.
window.trendtube.guide = (() => {
  const { element, ask, gate } = window.trendtube.core;
  const [WIDTH, HEIGHT, LABEL_GAP] = [1000, 100, 2];
  const KEYS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, PageDown: -6, PageUp: 6, Home: -Infinity, End: Infinity };
  let wanted = null;
  let drawn = null;
  let guide = null;
  let touched = false;
  let lam;
  let shown; // The view on screen, whose λ may lie between two that were tried.
  let reading;

  const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
  const shareOf = (value) => (Math.log10(value) - guide.ends[0]) / (guide.ends[1] - guide.ends[0]);
  const placeOf = (value) => clamp(shareOf(value), 0, 1);

  /** Of the λ that were tried, so that a click gives just what the readings promised. */
  function lambdaUnder(event) {
    const { left, width } = element("guide-plot").getBoundingClientRect();
    const [low, high] = guide.ends;
    return guide.lams[rungOf(10 ** (low + (high - low) * (event.clientX - left) / width))];
  }

  /** The index of the nearest λ that was tried. */
  function rungOf(value) {
    const above = guide.lams.findIndex((tried, k) => value ** 2 <= tried * guide.lams[k + 1]);
    return above < 0 ? guide.lams.length - 1 : above;
  }

  function plot() {
    const xs = guide.lams.map((tried) => WIDTH * shareOf(tried));
    const point = (x, height) => `${x.toFixed(1)},${(HEIGHT * (1 - 0.96 * height)).toFixed(1)}`;
    const [foot, error, top] = guide.errors.map((row) => row.map((height, k) => point(xs[k], height)));
    const halfway = (k) => (xs[Math.max(k - 1, 0)] + xs[Math.min(k, xs.length - 1)]) / 2;
    const stairs = guide.changes.flatMap((height, k) => [point(halfway(k), height), point(halfway(k + 1), height)]);
    element("guide-plot").innerHTML = `
      <svg viewBox="0 0 ${WIDTH} ${HEIGHT}" preserveAspectRatio="none" aria-hidden="true">
        <polygon class="changes" points="${[point(xs[0], 0), ...stairs, point(xs.at(-1), 0)].join(" ")}"/>
        <polygon class="spread" points="${[...foot, ...top.reverse()].join(" ")}"/>
        <polyline class="error" points="${error.join(" ")}"/>
      </svg><div id="guide-cursor"></div>`;
    element("guide-marks").replaceChildren(...guide.marks.flatMap(mark));
    partLabels();
  }

  function mark({ rule: name, lam: value, label, setting, title }) {
    const tick = document.createElement("i");
    const button = Object.assign(document.createElement("button"), { id: `guide-${name}`, textContent: label, title });
    button.dataset.set = JSON.stringify({ lam: setting });
    tick.style.left = `${100 * placeOf(value)}%`;
    return [tick, button];
  }

  /** Each label stands under its tick, or as near as its neighbours and the ends allow. */
  function partLabels() {
    const room = element("guide-marks").clientWidth;
    if (!guide || !room) return;
    const runs = [];
    for (const { rule: name, lam: value } of guide.marks) {
      const button = element(`guide-${name}`);
      let run = { buttons: [button], ticks: [room * placeOf(value)], width: button.offsetWidth + LABEL_GAP };
      for (;;) {
        run.left = clamp((run.ticks[0] + run.ticks.at(-1) - run.width) / 2, -8, room + 8 - run.width);
        if (!runs.length || runs.at(-1).left + runs.at(-1).width <= run.left) break;
        const { buttons, ticks, width } = runs.pop();
        run = { buttons: [...buttons, ...run.buttons], ticks: [...ticks, ...run.ticks], width: width + run.width };
      }
      runs.push(run);
    }
    for (let { buttons, left } of runs) {
      for (const button of buttons) {
        button.style.left = `${left + LABEL_GAP / 2}px`;
        left += button.offsetWidth + LABEL_GAP;
      }
    }
  }

  function read(value) {
    const [error, changes] = guide.readings[rungOf(value)];
    const now = [error, value === shown.lam ? shown.changes : changes];
    if (String(now) !== String(reading)) [element("guide-error").textContent, element("guide-changes").textContent] = now;
    reading = now;
  }

  function follow(value) {
    lam = value;
    if (!guide) return;
    element("guide-cursor").style.translate = `${100 * placeOf(lam)}%`;
    read(lam);
  }

  function describe() {
    if (!guide) return;
    follow(lam);
    const values = { min: 0, max: guide.lams.length - 1, now: rungOf(lam), text: [`λ ${lam}`, ...reading].join(". ") };
    Object.entries(values).forEach(([name, value]) => element("guide-plot").setAttribute(`aria-value${name}`, value));
    guide.marks.forEach(({ rule: name }) => element(`guide-${name}`).setAttribute("aria-pressed", name === shown.rule));
  }

  function empty(text) {
    guide = drawn = reading = null;
    element("guide-plot").replaceChildren();
    element("guide-marks").replaceChildren();
    element("guide-plot").setAttribute("aria-valuenow", 0);
    element("guide-plot").setAttribute("aria-valuetext", text);
    element("guide-error").textContent = text;
    element("guide-changes").textContent = "";
  }

  const fetchGuide = gate(async () => {
    const link = wanted;
    if (link === null || link === drawn) return;
    const reply = await ask("guide", { link });
    if (link !== wanted) return;
    if (!reply.lams) { // The next view asks again.
      empty("The guide could not be made.");
      element("guide-words").title = reply.error ?? reply.failure;
      return;
    }
    [guide, drawn] = [reply, link];
    element("guide-words").title = "";
    plot();
    describe();
  });

  function viewed({ facts, props }) {
    touched = facts.method !== "best" && (touched || facts.guide?.waits === false); // The best fit has no λ.
    wanted = (touched && facts.guide?.link) || null;
    lam = Number(props["lambda-input"].value);
    shown = { ...facts.guide, lam };
    document.body.classList.toggle("guided", wanted !== null);
    if (wanted !== drawn) empty("Cross-validating…");
    describe();
    fetchGuide();
  }

  /** `set` takes a new λ. */
  function start(set) {
    const strip = element("guide-plot");
    strip.addEventListener("click", (event) => guide && set(lambdaUnder(event)));
    strip.addEventListener("pointermove", (event) => guide && !event.buttons && read(lambdaUnder(event)));
    strip.addEventListener("pointerleave", () => guide && read(lam));
    strip.addEventListener("keydown", (event) => {
      if (!guide || !(event.key in KEYS) || event.altKey || event.metaKey) return;
      event.preventDefault();
      follow(guide.lams[clamp(rungOf(lam) + KEYS[event.key], 0, guide.lams.length - 1)]);
      set(lam);
    });
    new ResizeObserver(partLabels).observe(element("guide-marks"));
    window.trendtube.state.onView(viewed);
  }

  return { start, follow };
})();
