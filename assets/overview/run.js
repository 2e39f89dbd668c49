// Gathers the cards of a panel, those in view first, and judges them together.
//
// The browser alone knows what is still lacking, so any worker can answer, and to stop is not to ask.
window.trendtube.overviewRun = (link, { names, rate }, inView, onNews) => {
  const { core } = window.trendtube;
  const [LANES, BATCH_MS, BUSY_MS, GROWTH, LARGEST] = [2, 500, 300, 4, 200];
  const cards = new Array(names.length).fill(null);
  const asked = new Set();
  let done = 0;
  let next = 0;
  let lanes = 0;
  let size = 1;
  let going = false;
  let judged = null;

  function take() {
    const batch = inView().filter((k) => !asked.has(k)).slice(0, size);
    batch.forEach((k) => asked.add(k));
    for (; batch.length < size && next < names.length; next += 1) {
      if (!asked.has(next)) batch.push(next);
      asked.add(next);
    }
    return batch;
  }

  async function lane() {
    lanes += 1;
    for (let batch; going && (batch = take()).length;) {
      const reply = await core.ask("overview/cards", { link, series: batch, width: 0 });
      const made = reply.cards ?? []; // Slow series, or a busy server, leave some for later.
      const left = batch.slice(made.length);
      left.forEach((k) => asked.delete(k));
      next = Math.min(next, ...left);
      if (made.length) {
        made.forEach((card, j) => { cards[batch[j]] = card; });
        done += made.length;
        judged = null;
        // By the server's clock, or a slow network would keep every batch small.
        size = Math.max(1, Math.min(Math.floor(made.length * BATCH_MS / reply.ms), GROWTH * made.length, LARGEST));
        if (lanes < LANES) lane(); // Only now, so that the first card has no rival.
      } else if (going && core.complain(reply)) {
        going = false;
      } else {
        await new Promise((resume) => { setTimeout(resume, BUSY_MS); });
      }
      onNews();
    }
    lanes -= 1;
  }

  /** Benjamini and Hochberg's rule, as in trendtube/analysis/panels/discoveries.py. */
  function discoveries(field) {
    const sorted = Float64Array.from(cards.map((card) => card?.row[field]).filter(Number.isFinite)).sort();
    const count = sorted.findLastIndex((p, k) => p * sorted.length / (k + 1) < rate) + 1;
    return { tested: sorted.length, count, threshold: rate * Math.max(count, 1) / Math.max(sorted.length, 1) };
  }

  function verdicts() {
    judged ??= { changes: discoveries("p_value"), effects: discoveries("intervention_p_value") };
    return judged;
  }

  /** What a card leads with: its intervention, or else its changes. Null if nothing was tested. */
  function evidence(card) {
    const { changes, effects } = verdicts();
    const p = (effects.tested ? card?.row.intervention_p_value : card?.row.p_value) ?? null;
    return p === null ? null : { p, clear: p < (effects.tested ? effects : changes).threshold };
  }

  /** A method that tests nothing leaves none in doubt. */
  function clearChanges(card) {
    const { threshold } = verdicts().changes;
    return card?.row.change_p_values?.map((p) => Math.max(p ?? 0, card.row.p_value ?? 0) < threshold) ?? [];
  }

  return {
    link, cards, verdicts, evidence, clearChanges,
    go() { going = true; if (!lanes) lane(); },
    stop() { going = false; },
    get going() { return going; },
    get done() { return done; },
    get finished() { return done === names.length; },
  };
};
