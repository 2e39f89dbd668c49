// The upload's own cells, marked as they were read. Its buttons change settings as any others do.
window.trendtube.cells = (() => {
  const { core, state } = window.trendtube;
  const { element, make, show, onClick } = core;
  const MEANINGS = { header: "Header", x: "x", y: "y", skipped: "Skipped", stray: "Left over" };
  const SHORTCUTS = { x: "x", y: "y", h: "starting", e: "ending" };
  let picked = null; // While the user gives a series by example: its cells, and the role that a click gives.
  let reading = null; // The link of the reading on show.
  let isOpen = false;
  let corner = []; // The first row and column asked for. With none, the server chooses.
  let shown = null;
  let cursor = null; // The row, column and kind of the one stop for Tab in the grid.

  const count = (n) => n.toLocaleString("en");
  const setter = (label, changes, more = {}) => make("button", { "data-set": JSON.stringify(changes), ...more }, label);
  const range = (cells) => ({ ...shown.place, cells });
  const stop = (row, column, kind = "") => ({ tabindex: -1, "data-row": row, "data-column": column, "data-kind": kind });
  const stopAt = (row, column, kind) => element("cells-grid").querySelector(
    `[data-row="${row}"][data-column="${column}"]${kind ? `[data-kind="${kind}"]` : ""}`);

  function heading({ number, letters, ...roles }) {
    const buttons = Object.entries(roles).map(([role, [isNow, changes]]) => setter(role, changes, {
      ...stop(-1, number, role), "aria-pressed": isNow, "aria-label": `Column ${letters} as ${role}`, title: `Make this column ${role}`,
    }));
    return make("th", { scope: "col" }, make("div", {}, make("span", {}, letters), ...buttons));
  }

  function line({ number, texts, pieces, roles, starting }) {
    const isNames = number === shown.header;
    const button = setter(String(number + 1), range(starting), {
      ...stop(number, -1), "aria-pressed": isNames, "aria-label": `Row ${number + 1} as the header`, title: "Make this row the header",
    });
    const isTitle = roles.length > 1 && texts[0] && (roles[0] === "skipped" || texts[0].length > 20) && !texts.slice(1).some(Boolean);
    const cells = roles.slice(0, isTitle ? 1 : undefined).map((role, k) => {
      const text = texts[k] ?? "";
      const title = [MEANINGS[role], text.length > 20 && text].filter(Boolean).join(": ");
      const { number: column, letters } = shown.columns[k];
      const parts = pieces[k]?.length ? pieces[k].map((part, i) => (i % 2 ? make("span", {}, part) : part)) : [text];
      return make("td", { ...stop(number, column), "data-cell": `${letters}${number + 1}`, class: role, title, ...isTitle && { colspan: roles.length } }, ...parts);
    });
    return make("tr", { "aria-rowindex": number + 2, class: isNames ? "names" : shown.doubted.includes(number) ? "doubted" : "" }, make("th", { scope: "row" }, button), ...cells);
  }

  /** Buttons that turn the rows (way 0) or the columns (way 1), if there are more than a page. */
  function pager(noun, way) {
    const [start, page, size] = [shown.corner[way], shown.page[way], shown.size[way]];
    const turn = (sign, name, to) => make("button", {
      id: `cells-${name}-${noun}`, "data-turn": JSON.stringify([way, Math.max(to, 0)]), "aria-label": `The ${name} ${noun}`,
      "aria-disabled": to < start ? start === 0 : start + page >= size,
    }, sign);
    const place = make("span", {}, `${count(start + 1)} to ${count(start + page)} of ${count(size)} ${noun}`);
    return size <= page ? [] : [turn("⇤", "first", -1), turn("◀", "previous", start - page), place, turn("▶", "next", start + page), turn("⇥", "last", size)];
  }

  function draw(reply, isFresh) {
    const [grid, focused] = [element("cells-grid"), document.activeElement];
    const [hadFocus, hasMoved] = [grid.contains(focused), String(reply.corner) !== String(shown?.corner)];
    shown = reply;
    corner = reply.corner;
    element("cells-account").textContent = reply.account;
    element("cells-warnings").replaceChildren(...reply.warnings.map(([text, remedies]) => make(
      "p", { class: "note warning" }, text, ...remedies.map(([label, changes]) => setter(label, changes, { class: "link" })))));
    element("cells-pager").replaceChildren(...pager("rows", 0), ...pager("columns", 1));
    element("cells-range").value = reply.cells;
    typed();
    element("cells-reset").hidden = !reply.cells;
    element("cells-reset").dataset.set = JSON.stringify(range(""));
    grid.replaceChildren(make(
      "table", { role: "grid", "aria-label": "The file’s cells", "aria-describedby": "cells-help", "aria-rowcount": reply.size[0] + 1 },
      make("thead", {}, make("tr", { "aria-rowindex": 1 }, make("td"), ...reply.columns.map(heading))),
      make("tbody", {}, ...reply.rows.map(line))));
    showPicking();
    const interest = stopAt(...reply.interest) ?? stopAt(reply.interest[0], -1);
    const current = (!isFresh && cursor && (stopAt(...cursor) ?? stopAt(cursor[0], -1))) || (isFresh && interest) || stopAt(corner[0], -1);
    current.tabIndex = 0;
    if (isFresh || hasMoved) grid.scrollTo(0, 0);
    if (isFresh && interest) reveal(interest);
    if (hadFocus) current.focus();
    else if (!focused.isConnected) (element(focused.id) ?? current).focus({ preventScroll: true });
  }

  /** Scroll the grid, and not the page, until this cell is in sight. */
  function reveal(cell) {
    const grid = element("cells-grid");
    const [inner, outer] = [cell, grid].map((part) => part.getBoundingClientRect());
    if (inner.bottom > outer.bottom - 48) grid.scrollTop += inner.top - outer.top - outer.height / 2;
    if (inner.right > outer.right && cell.colSpan === 1) grid.scrollLeft += inner.right - outer.right + 16;
  }

  const load = core.gate(async () => {
    const [link, asked] = [reading, corner];
    if (!isOpen) return;
    const reply = await core.withProgress(() => core.ask("cells", { link, top: asked[0], left: asked[1] }));
    if (link !== reading || asked !== corner) return;
    if (reply.rows) draw(reply, !asked.length);
    else element("cells-account").textContent = reply.error ?? reply.failure;
  });

  function toggle(wanted) {
    isOpen = wanted;
    show({ "file-cells": { hidden: !wanted }, "see-file": { "aria-expanded": String(wanted) } });
    load();
  }

  /** A reading in doubt opens the cells once. They then stay as the user leaves them. */
  function follow(sidebar) {
    const { "data-reading": link = null, "data-doubt": inDoubt } = sidebar["file-cells"] ?? {};
    if (link === reading) return;
    const [now, before] = [link, reading].map((text) => new URLSearchParams(text ?? ""));
    const isSameFile = link !== null && now.get("upload") === before.get("upload");
    if (!isSameFile) ["cells-grid", "cells-account", "cells-warnings"].forEach((id) => element(id).replaceChildren());
    const isOtherTable = ["sheet", "table", "where"].some((name) => String(now.getAll(name)) !== String(before.getAll(name)));
    if (!isSameFile || !picked?.asked.has(now.get("cells") ?? "")) picked = null;
    if (!picked && (!isSameFile || inDoubt || isOtherTable)) corner = [];
    reading = link;
    toggle(Boolean(inDoubt) || (isOpen && isSameFile));
  }

  function turn(way, to) {
    corner = shown.corner.with(way, to);
    load();
  }

  function typed() {
    if (shown) element("cells-read").dataset.set = JSON.stringify(range(element("cells-range").value.trim()));
  }

  /** Make this row the first or the last of the table. */
  function setEdge(row, edge) {
    const cells = shown.rows.find(({ number }) => number === row)?.[edge];
    if (cells) read(cells);
  }

  function read(cells) {
    element("cells-range").value = cells;
    typed();
    element("cells-read").click();
  }

  function showPicking() {
    const { example } = window.trendtube;
    show({
      "cells-picking": { hidden: !picked },
      "cells-help": { hidden: Boolean(picked) || shown.cells.includes("=") }, // An example has no columns to pick.
      "pick-y": { "aria-pressed": String(picked?.role === "y") },
      "pick-x": { "aria-pressed": String(picked?.role === "x") },
    });
    element("cells-pick").textContent = picked ? "Stop picking" : "Pick by example";
    element("pick-prompt").textContent = picked ? example.prompt(picked, picked.role) : "";
    element("cells-grid").classList.toggle("picking", Boolean(picked));
    for (const cell of element("cells-grid").querySelectorAll("[data-cell]")) {
      const piece = picked && example.pieceIn(picked[picked.role], cell.dataset.cell);
      [cell, ...cell.children].forEach((part, k) => part.toggleAttribute("data-picked", k === piece));
    }
  }

  /** Add the cell to the example, or end the series there. A later stretch is read once it has its x. */
  function pick(cell, isEnd) {
    const { example } = window.trendtube;
    const isTaken = cell.matches(".y") && shown.cells.includes("=");
    if (isEnd) picked.area = `A1:${cell.dataset.cell}`;
    else Object.assign(picked, example.afterClick(picked, cell.dataset.cell, cell.children.length, isTaken));
    showPicking();
    if (picked.y.length < 2 || (picked.earlier.length && !picked.x.length && shown.cells.includes("x="))) return;
    picked.asked.add(example.spell(picked)); // Any other change of the cells ends the picking.
    read(example.spell(picked));
  }

  function pickAs(role) {
    picked = role && { ...window.trendtube.example.parse(shown.cells), asked: new Set([shown.cells]), ...picked, role };
    showPicking();
  }

  function keyed(event) {
    const at = event.target.closest("[data-row]");
    if (!at || event.ctrlKey || event.metaKey || event.altKey) return;
    const [row, column, tr] = [Number(at.dataset.row), Number(at.dataset.column), at.closest("tr")];
    const stops = [...tr.querySelectorAll("[data-row]")];
    const inRow = (other) => other && (other.querySelector(`[data-column="${column}"]`) ?? other.querySelector("[data-row]"));
    const rows = [...element("cells-grid").querySelectorAll("tr")];
    const paged = (by) => {
      cursor = [Math.min(Math.max(row + by, 0), shown.size[0] - 1), column];
      turn(0, Math.max(shown.corner[0] + Math.sign(by) * shown.page[0], 0));
    };
    const moves = {
      ArrowLeft: () => stops[stops.indexOf(at) - 1]?.focus(),
      ArrowRight: () => stops[stops.indexOf(at) + 1]?.focus(),
      ArrowUp: () => (row === shown.corner[0] && row > 0 ? paged(-1) : inRow(rows[tr.rowIndex - 1])?.focus()),
      ArrowDown: () => (tr.rowIndex === rows.length - 1 ? paged(1) : inRow(rows[tr.rowIndex + 1]).focus()),
      Home: () => stops[0].focus(),
      End: () => stops.at(-1).focus(),
      PageUp: () => paged(-shown.page[0]),
      PageDown: () => paged(shown.page[0]),
    };
    const shortcut = SHORTCUTS[event.key.toLowerCase()];
    if (moves[event.key]) moves[event.key]();
    else if (picked && at.matches("td") && (event.key === "Enter" || shortcut === "ending")) pick(at, Boolean(shortcut));
    else if (shortcut === "x" || shortcut === "y") stopAt(-1, column, shortcut)?.click();
    else if (shortcut) setEdge(row, shortcut);
    else return;
    event.preventDefault();
    event.stopPropagation(); // Elsewhere the arrows step through the restart.
  }

  function start() {
    const grid = element("cells-grid");
    element("cells-form").prepend(
      make("label", { for: "cells-range" }, "Cells"),
      make("input", { id: "cells-range", placeholder: "A5:F120", autocomplete: "off", spellcheck: false }));
    element("cells-range").addEventListener("input", typed);
    element("cells-form").addEventListener("submit", (event) => event.preventDefault());
    grid.addEventListener("keydown", keyed);
    grid.addEventListener("focusin", ({ target }) => {
      if (!target.dataset.row) return;
      grid.querySelector("[tabindex='0']")?.setAttribute("tabindex", -1);
      target.tabIndex = 0;
      cursor = [target.dataset.row, target.dataset.column, target.dataset.kind];
    });
    grid.addEventListener("click", (event) => {
      const cell = event.target.closest("[data-cell]");
      if (picked && cell) pick(cell, event.shiftKey);
      if (!event.shiftKey || event.target.dataset.column !== "-1") return;
      event.stopPropagation();
      setEdge(Number(event.target.dataset.row), "ending");
    });
    onClick("[data-turn][aria-disabled=false]", (button) => turn(...JSON.parse(button.dataset.turn)));
    onClick("#cells-pick", () => shown && pickAs(picked ? null : "y"));
    onClick("#pick-y", () => pickAs("y"));
    onClick("#pick-more", () => {
      Object.assign(picked, window.trendtube.example.extended(picked));
      pickAs("y");
    });
    onClick("#pick-x", () => pickAs("x"));
    onClick("#see-file", () => toggle(!isOpen));
    onClick("#cells-close", () => {
      toggle(false);
      element("see-file").focus();
    });
    state.onSidebar(follow);
  }

  return { start };
})();
