// The small drawing in which the generator's corners are dragged, or moved with the arrow keys.
window.trendtube.corners = (() => {
  const [WIDTH, HEIGHT, PAD, MOST] = [256, 104, 10, 40];
  let points = [];
  let low = 0;
  let span = 1;
  let held = null;
  let report;
  let svg;

  const toX = (share) => PAD + (share / 100) * (WIDTH - 2 * PAD);
  const toY = (level) => HEIGHT - PAD - ((level - low) / span) * (HEIGHT - 2 * PAD);
  const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
  const text = () => points.map((point) => point.join(":")).join(" ");
  const isEnd = (k) => k === 0 || k === points.length - 1;

  function node(tag, attributes, parent) {
    const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
    Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
    return parent.appendChild(made);
  }

  function paint() {
    const handles = [...svg.querySelectorAll("circle")];
    handles.splice(points.length).forEach((handle) => handle.remove());
    svg.firstChild.setAttribute("points", points.map(([share, level]) => `${toX(share)},${toY(level)}`).join(" "));
    points.forEach(([share, level], k) => {
      const handle = handles[k] ?? node("circle", { r: 5.5, tabindex: 0, role: "button", "data-k": k }, svg);
      handle.setAttribute("cx", toX(share));
      handle.setAttribute("cy", toY(level));
      handle.setAttribute("aria-label", `Corner at ${share}%, level ${level}. Arrow keys move it, Enter adds one, Delete removes it.`);
    });
  }

  function rounded(level) {
    return Number(level.toFixed(clamp(2 - Math.round(Math.log10(span)), 0, 12)));
  }

  function move(k, share, level) {
    const free = isEnd(k) || points[k + 1][0] - points[k - 1][0] < 2
      ? points[k][0] : clamp(Math.round(share), points[k - 1][0] + 1, points[k + 1][0] - 1);
    points[k] = [free, rounded(level)];
    commit();
  }

  function add(share, level) {
    const k = points.findIndex(([other]) => other >= Math.round(share));
    if (k < 1 || points[k][0] === Math.round(share) || points.length >= MOST) return;
    points.splice(k, 0, [Math.round(share), rounded(level)]);
    commit();
  }

  function remove(k) {
    if (isEnd(k)) return;
    points.splice(k, 1);
    commit();
  }

  function commit() {
    paint();
    report(text());
  }

  function pointed(event) {
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
    return [(100 * (x - PAD)) / (WIDTH - 2 * PAD), low + span * clamp((HEIGHT - PAD - y) / (HEIGHT - 2 * PAD), 0, 1)];
  }

  function keyed(event) {
    const k = Number(event.target.dataset.k);
    const [share, level] = points[k];
    const by = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[event.key];
    const other = points[k + 1] ?? points[k - 1];
    if (by) move(k, share + by[0], level + (by[1] * span) / 25);
    else if (event.key === "Enter") add((share + other[0]) / 2, (level + other[1]) / 2);
    else if (event.key === "Delete" || event.key === "Backspace") remove(k);
    else return;
    event.preventDefault();
  }

  function build() {
    const attributes = { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "group", "aria-label": "Corners of the true trend" };
    svg = node("svg", attributes, document.getElementById("corner-editor"));
    node("polyline", {}, svg);
    svg.addEventListener("pointerdown", (event) => {
      if (!event.target.dataset.k) return;
      held = Number(event.target.dataset.k);
      event.target.setPointerCapture(event.pointerId);
    });
    svg.addEventListener("pointermove", (event) => held !== null && move(held, ...pointed(event)));
    svg.addEventListener("lostpointercapture", () => {
      held = null;
      show(text(), report);
    });
    svg.addEventListener("dblclick", (event) => (
      event.target.dataset.k ? remove(Number(event.target.dataset.k)) : add(...pointed(event))));
    svg.addEventListener("keydown", keyed);
  }

  function show(corners, onChange) {
    report = onChange;
    if (!svg) build();
    if (held !== null) return; // The scale must not shift under the pointer.
    points = corners.split(" ").map((pair) => pair.split(":").map(Number));
    const levels = points.map(([, level]) => level);
    const range = Math.max(...levels) - Math.min(...levels) || 1;
    [low, span] = [Math.min(...levels) - 0.15 * range, 1.9 * range];
    paint();
  }

  return { show };
})();
