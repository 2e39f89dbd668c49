// A series given by example, as `cells` spells it: "A1:G30 x=A3+B5 y=B6,C6.2 not=H6". Of several
// stretches, joined by "and", only the last is edited.
window.trendtube.example = (() => {
  const SPELLING = /^([^=]*?)\s*(?:x\s*=([^=]*?)[,;]?\s*)?y\s*=([^=]*?)(?:\s+not\s*=([^=]*))?$/i;
  const ADDRESS = /^([A-Z]+\d+)(?:\.(\d+))?$/i;

  function parse(cells) {
    const earlier = cells.includes("=") ? cells.split(/\s+and\s+/i) : [];
    const [, area = "", x = "", y = "", not = ""] = SPELLING.exec(earlier.pop() ?? "") ?? [];
    const parted = (text, mark) => text.split(mark).map((part) => part.trim()).filter(Boolean);
    return { earlier, area, x: parted(x, "+"), y: parted(y, ","), not: parted(not, ",") };
  }

  function spell({ earlier, area, x, y, not }) {
    const parts = [area, x.length && `x=${x.join("+")}`, `y=${y}`, not.length && `not=${not}`];
    return [...earlier, parts.filter(Boolean).join(" ")].join(" and ");
  }

  /** Keep what is picked, and begin another stretch of the series. */
  const extended = (picked) => (picked.y.length < 2 ? {} : { earlier: [spell(picked)], area: "", x: [], y: [], not: [] });

  const indexIn = (parts, cell) => parts.findIndex((part) => ADDRESS.exec(part)?.[1].toUpperCase() === cell);

  /** Which piece of the cell is picked: 0 for all of it, and null if it is not among the parts. */
  function pieceIn(parts, cell) {
    const index = indexIn(parts, cell);
    return index < 0 ? null : Number(ADDRESS.exec(parts[index])[2] ?? 0);
  }

  /** The parts after a click, which takes the cell, then each of its pieces, and then drops it. */
  function clicked(parts, cell, pieces) {
    const [index, piece] = [indexIn(parts, cell), pieceIn(parts, cell)];
    if (index < 0) return [...parts.filter((part) => !part.includes(",")), cell];
    return piece < pieces ? parts.with(index, `${cell}.${piece + 1}`) : parts.toSpliced(index, 1);
  }

  /** Once the pattern is on show, a click on a value that it took leaves that out. */
  function afterClick(picked, cell, pieces, isTaken) {
    const { role, y, not } = picked;
    const isUnwanted = role === "y" && y.length > 1 && indexIn(y, cell) < 0 && (isTaken || not.includes(cell));
    return isUnwanted ? { not: clicked(not, cell, 0) } : { [role]: clicked(picked[role], cell, pieces) };
  }

  function prompt({ x, y }, role) {
    if (role === "y" && y.length < 2) return `Click the ${y.length ? "second" : "first"} value. Click a cell again for a part of it.`;
    if (role === "y") return "Click a value that is missed or wrong, or go on to x. Shift-click (or E) ends the series.";
    if (x.length) return "Click any other part of that x, such as its year, or type it in the box, as in +2024 or +Jan. Click again for a part of a cell.";
    return `Click the date or x of ${y[0] ?? "the first value"}. If none is given, type two in the box, as in x=2020-01,2020-02.`;
  }

  return { parse, spell, extended, pieceIn, afterClick, prompt };
})();
