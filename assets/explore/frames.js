// Paints the frames of a drag. They go straight to Plotly, past Dash's renderer, and only the traces
// that move are redrawn: together that is two thirds of the time of a full repaint.
window.trendtube.frames = (() => {
  const { gate } = window.trendtube.core;
  const { plot, announcePaint } = window.trendtube.plotly;
  const AT_ONCE = { mode: "immediate", transition: { duration: 0 }, frame: { duration: 0, redraw: false } };
  let outline = null;
  let waiting = null;
  let painting = Promise.resolve();

  const moves = (trace) => trace.meta === "moving";
  // A drag turns the best fit into a reference, well before the server has drawn it as one.
  const faint = (trace) => (trace.meta === "answer" ? { ...trace, opacity: 0.35 } : trace);

  /** All that must stay the same for traces to be swapped in place. */
  const outlineOf = ({ layout, data }) => JSON.stringify([
    layout, data.filter(moves).map((trace) => [trace.name, trace.mode, trace.yaxis])]);

  /** Plotly merges packed arrays rather than replace them, and leaves an emptied trace on screen. */
  function unpacked(values) {
    if (!values.bdata) return [null];
    const text = atob(values.bdata);
    const bytes = new Uint8Array(text.length);
    for (let k = 0; k < text.length; k += 1) bytes[k] = text.charCodeAt(k);
    return Array.from(new (values.dtype === "f4" ? Float32Array : Float64Array)(bytes.buffer));
  }

  function spelled(milliseconds) {
    if (milliseconds === null) return null;
    const whole = Math.floor(milliseconds);
    return new Date(whole).toISOString().slice(0, -1) + Math.floor(10 * (milliseconds - whole));
  }

  async function draw(figure) {
    const graph = plot();
    const traces = [...graph.data.keys()].filter((k) => moves(graph.data[k]));
    const across = (x) => (figure.layout.xaxis.type === "date" ? unpacked(x).map(spelled) : unpacked(x));
    const [before, data] = [outline, figure.data.map((t) => ({ ...t, x: across(t.x), y: unpacked(t.y) }))];
    outline = outlineOf(figure);
    if (outline !== before || traces.length !== data.length) {
      const still = graph.data.filter((trace) => !moves(trace)).map(faint);
      await Plotly.react(graph, [...still, ...data], figure.layout);
      return;
    }
    await Plotly.animate(graph, { data, traces }, AT_ONCE);
    announcePaint();
  }

  const drawWaiting = gate(async () => {
    await painting;
    const figure = waiting;
    waiting = null;
    // A hidden tab never paints, and a resize interrupts: neither may hold up what follows.
    const patience = new Promise((resolve) => { setTimeout(resolve, 2000); });
    if (figure) painting = Promise.race([draw(figure), patience]).catch(() => { outline = null; });
    await painting;
  });

  return {
    /** Paint this frame next. One that is still waiting is dropped. */
    paint(figure) {
      waiting = figure;
      drawWaiting();
    },
    /** Make way for a whole figure. */
    async yieldTo(figure) {
      waiting = null;
      await painting;
      outline = outlineOf(figure);
    },
  };
})();
