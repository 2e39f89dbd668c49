// What the overview says of all its series: how many are clear, which failed, and their notes, once each.
window.trendtube.overviewSummary = (() => {
  const { element, make } = window.trendtube.core;
  const MOST_NAMES = 300;
  const count = (n) => n.toLocaleString("en");

  function verdict(run, rate) {
    const { changes, effects } = run.discoveries;
    const said = [["The intervention’s effect", effects], [effects.tested ? "Another change" : "A change", changes]].filter(([, found]) => found.tested);
    if (!said.length) return [run.finished && run.cards.some((card) => card.data) ? "Only the best fit of lines tests its changes, so any of these may be chance." : ""];
    const [counts, lines] = [
      said.map(([what, found]) => `${what} is clear in ${count(found.count)} of ${count(found.tested)} series${run.finished ? "" : " so far"}.`),
      said.map(([, found]) => `p < ${Number(found.threshold.toPrecision(2))}`),
    ];
    const why = `Some p-values are small by chance: at a false discovery rate of ${100 * rate}%, clear takes ${lines.join(" and ")}.`;
    return [`${counts.join(" ")} `, make("small", {}, why)];
  }

  /** Notes of one kind, with the numbers of their series. The commonest come first. */
  function byKind(cards, ofFailures) {
    const kinds = new Map();
    cards.forEach((card, k) => {
      if (!card || Boolean(card.row.error) !== ofFailures) return;
      for (const note of card.notes) {
        if (!kinds.has(note.kind)) kinds.set(note.kind, { note, numbers: new Set(), varies: false });
        const kind = kinds.get(note.kind);
        kind.numbers.add(k);
        kind.varies ||= note.text !== kind.note.text;
      }
    });
    return [...kinds.values()].sort((a, b) => b.numbers.size - a.numbers.size);
  }

  function remark({ note, numbers, varies }, names, most) {
    const listed = [...numbers].slice(0, most).map((k) => names[k]);
    const who = `${listed.join("; ")}${numbers.size > most ? ` and ${count(numbers.size - most)} more` : ""}`;
    const remedies = note.remedies.map(([label, setting, value]) => make("button", { class: "link", "data-set": JSON.stringify({ [setting]: value }) }, label));
    return make(
      "p",
      { class: note.warning ? "note warning" : "note" },
      varies ? `${listed[0]}: ${note.text}` : note.text,
      ...remedies,
      make("small", {}, numbers.size > 1 ? `${count(numbers.size)} series${varies ? " alike" : ""}: ${who}` : who),
    );
  }

  /** A list is rewritten only when it changes, so that its buttons keep the focus. */
  function remarks(id, title, parts, glimpse = "") {
    const box = element(id) ?? element("overview-remarks").appendChild(make("details", { id }, make("summary"), make("div")));
    const content = make("div", {}, ...parts);
    box.hidden = !parts.length;
    box.firstChild.replaceChildren(title, make("span", {}, glimpse));
    if (!content.isEqualNode(box.lastChild)) box.lastChild.replaceWith(content);
  }

  /** What a good share of the series say is worth a glimpse. */
  function commonest([first], fitted) {
    return first?.numbers.size >= fitted / 4 ? `. In ${count(first.numbers.size)} series${first.varies ? ", such as the first" : ""}: ${first.note.text}` : "";
  }

  function show(run, { names, rate }) {
    element("overview-verdict").replaceChildren(...verdict(run, rate));
    const [failures, notes] = [true, false].map((ofFailures) => byKind(run.cards, ofFailures));
    const failed = failures.reduce((total, kind) => total + kind.numbers.size, 0);
    remarks("overview-failures", `${count(failed)} could not be fitted`, failures.map((kind) => remark(kind, names, MOST_NAMES)));
    const title = notes.length === 1 ? "1 note" : `${notes.length} notes`;
    remarks("overview-notes", title, notes.map((kind) => remark(kind, names, 4)), commonest(notes, run.done - failed));
  }

  return { show, count };
})();
