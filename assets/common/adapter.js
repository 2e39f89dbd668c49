// All that the scripts know of Dash's and Plotly's insides, which any release may change.
//
// pyproject.toml holds both to the minor release that the browser tests ran against. To move on, mend
// this file and the rules for `.dash-…` classes in the styles. Dash loads scripts by path: this is first.
window.trendtube = {};

window.trendtube.dash = (() => {
  const root = JSON.parse(document.getElementById("_dash-config").textContent).requests_pathname_prefix;

  const propOf = (id, prop) => window.dash_component_api.getLayout(id)?.props[prop];

  /** Hear of each move of the slider in this container, sooner than a callback would. */
  function watchSlider(container, handler) {
    new MutationObserver(handler).observe(container, { subtree: true, attributeFilter: ["aria-valuenow"] });
  }

  /** Dash's slider has no name of its own, and would read out the logarithm. */
  function nameSlider(container, label, valueText) {
    const thumb = container.querySelector("[role=slider]");
    if (!thumb) return setTimeout(() => nameSlider(container, label, valueText), 30); // It loads late.
    thumb.setAttribute("aria-label", label);
    return thumb.setAttribute("aria-valuetext", valueText);
  }

  const isInMenu = (target) => Boolean(target.closest(".dash-dropdown, .dash-dropdown-content"));

  /**
   * Mend what the controls tell a screen reader. Dash wraps real radio buttons and tick boxes in the
   * roles of a list box, which hides them; sends a menu's focus through a hidden input; and names a
   * menu by its value alone.
   */
  function mendRoles(container) {
    const each = (selector, work) => container.querySelectorAll(selector).forEach(work);

    function mend() {
      each(".dash-options-list[role], .dash-options-list-option:is([role], [aria-selected])", (part) => {
        part.removeAttribute("role");
        part.removeAttribute("aria-selected");
      });
      each(".dash-dropdown-focus-target:not([hidden])", (detour) => {
        const menu = detour.nextElementSibling;
        const label = menu.closest(".field").querySelector("label");
        detour.hidden = true;
        menu.tabIndex = 0;
        label.id = `${menu.id.replaceAll(/\s/g, "")}-label`;
        menu.setAttribute("aria-labelledby", `${label.id} ${menu.getAttribute("aria-labelledby")}`);
        menu.setAttribute("aria-haspopup", "dialog");
      });
      each(".dash-dropdown-content:not([aria-label])", (list) => list.setAttribute("aria-label", "Choices"));
    }

    new MutationObserver(mend).observe(container, { subtree: true, childList: true, attributeFilter: ["aria-selected"] });
    mend();
  }

  return { root, propOf, watchSlider, nameSlider, isInMenu, mendRoles };
})();

// These are of the main figure.
window.trendtube.plotly = (() => {
  const plot = () => document.querySelector("#trend-figure .js-plotly-plot");

  /** The ends of x as numbers, also where they are dates. */
  function xRange() {
    const axis = plot()._fullLayout.xaxis;
    return axis.range.map((end) => axis.r2l(end));
  }

  /** The value at this height in the window on an axis such as "y3", or null outside its panel. */
  function valueAt(name, clientY) {
    const axis = plot()._fullLayout[`yaxis${name.slice(1)}`];
    const pixel = clientY - plot().getBoundingClientRect().top - axis._offset;
    return pixel >= 0 && pixel <= axis._length ? axis.p2d(pixel) : null;
  }

  return {
    plot, xRange, valueAt,
    isPanel: (target) => Boolean(target.matches?.("#figure-box .nsewdrag")),
    isPanelOrAxis: (target) => Boolean(target.closest("#trend-figure .draglayer")),
    /** An animation does not say that it has painted, as every other repaint does. */
    announcePaint: () => plot().emit("plotly_afterplot"),
  };
})();
