// Mends what Dash's controls tell a screen reader.
//
// Dash wraps real radio buttons and tick boxes in the roles of a list box, which hides them; sends
// a menu's focus through a hidden input; and names a menu by its value alone.
window.trendtube.mendRoles = (container) => {
  const each = (selector, mend) => container.querySelectorAll(selector).forEach(mend);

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
};
