// A lesson's controls: their positions live in the URL, and each move asks for the figure and text.
window.trendtube.learn = (() => {
  const { core, dash } = window.trendtube;
  let slug;
  let values;

  const refresh = core.gate(async () => {
    const asked = JSON.stringify(values);
    const reply = await core.withProgress(() => core.ask(`lesson/${slug}`, { values }));
    document.body.classList.toggle("stale", asked !== JSON.stringify(values));
    if (core.complain(reply)) return;
    core.show({ ...reply.props, message: { children: null } });
    for (const dial of document.querySelectorAll(".dial")) {
      dash.nameSlider(dial, dial.dataset.label, reply.props[dial.id.replace("dial", "readout")].children);
    }
  });

  const setAddress = core.debounced(() => {
    history.replaceState(null, "", `${core.root}learn/${slug}?${new URLSearchParams(values)}`);
  }, 200);

  function change(changes) {
    Object.assign(values, changes);
    document.body.classList.add("stale");
    refresh();
    setAddress();
  }

  function start(setup) {
    if (slug) return;
    ({ slug } = setup);
    values = { ...setup.values };
    for (const [name, text] of new URLSearchParams(location.search)) {
      if (!Object.hasOwn(values, name)) continue;
      values[name] = Number(text);
      if (name !== "seed") core.show({ [`slider-${name}`]: { value: values[name] } });
    }
    for (const dial of document.querySelectorAll(".dial")) {
      const name = dial.id.replace("dial-", "");
      core.onSlide(`slider-${name}`, dial, (value) => change({ [name]: value }));
    }
    core.onClick("#new-noise", () => change({ seed: (values.seed + 1) % 2 ** 32 }));
    const formula = core.element("formula");
    formula.addEventListener("toggle", () => formula.scrollIntoView({ block: "nearest" }));
    core.onTheme(refresh);
    refresh();
  }

  return { start };
})();
