// Runs an experiment by asking for one batch of draws after another, handing back the tally.
window.trendtube.lab = (() => {
  const { core, dash } = window.trendtube;
  let link;

  function experiment([name, firstDraws]) {
    let last = null;
    let current = null;
    let unfinished = false;

    const ask = (draws, tally) => core.ask(`lab/${name}`, { link, draws, tally });

    function showState(status) {
      core.show({
        [`${name}-run`]: { disabled: current !== null, children: unfinished ? "Continue" : "Run" },
        [`${name}-cancel`]: { disabled: current === null },
        [`${name}-download`]: { disabled: last === null },
        [`${name}-progress`]: { value: String(last ? last.tally[0] / last.draws : 0) },
        [`${name}-status`]: { children: status },
      });
    }

    const done = () => (last ? `${last.tally[0]} of ${last.draws} draws` : "0 draws");

    function stop(status) {
      current = null;
      unfinished = last !== null && last.tally[0] < last.draws;
      showState(status);
    }

    /** Run to `draws`, or pause on the way at `pause`. */
    async function run(draws, pause) {
      const thisRun = Symbol(name);
      if (!unfinished || Number(draws) <= last.tally[0]) last = null;
      current = thisRun;
      core.show({ message: { children: null } });
      showState("Starting…");
      do {
        const reply = await ask(pause ?? draws, last?.tally);
        if (current !== thisRun) return;
        if (core.complain(reply)) return stop(`Stopped after ${done()}.`);
        last = { ...reply, draws: pause ? Number(draws) : reply.draws };
        core.show(reply.props);
        showState(done());
      } while (last.tally[0] < (pause ?? last.draws));
      stop(pause ? `A first look: ${done()}.` : `Done: ${last.draws} draws.`);
    }

    core.onClick(`#${name}-run`, () => run(core.element(`${name}-draws`).value));
    core.onClick(`#${name}-cancel`, () => stop(`Cancelled after ${done()}.`));
    core.onClick(`#${name}-download`, () => core.saveBlob(new Blob([last.csv], { type: "text/csv" }), `trendtube-${name}.csv`));
    core.onTheme(async () => {
      if (last && current === null) core.show((await ask(last.tally[0], last.tally)).props);
    });
    run(dash.propOf(`${name}-draws`, "value"), firstDraws);
  }

  function start(setup) {
    if (link) return;
    ({ link } = setup);
    Object.entries(setup.first).forEach(experiment);
  }

  return { start };
})();
