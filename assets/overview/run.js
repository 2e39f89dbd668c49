// Gathers the cards of a panel, those in view first, and the threshold of significance among them.
//
// The browser alone knows what is still lacking, so any worker can answer, and to stop is not to ask.
window.trendtube.overviewRun = (link, { names, rate }, inView, onNews) => {
  const { core } = window.trendtube;
  const [LANES, BATCH_MS, BUSY_MS, GROWTH, LARGEST] = [2, 500, 300, 4, 200];
  const cards = new Array(names.length).fill(null);
  const asked = new Set();
  const arrived = []; // Pairs of a number and its card, which wait for a threshold that counts them.
  let done = 0;
  let next = 0;
  let lanes = 0;
  let size = 1;
  let going = false;
  let discoveries = { changes: { tested: 0 }, effects: { tested: 0 } };

  function take() {
    const batch = inView().filter((k) => !asked.has(k)).slice(0, size);
    batch.forEach((k) => asked.add(k));
    for (; batch.length < size && next < names.length; next += 1) {
      if (!asked.has(next)) batch.push(next);
      asked.add(next);
    }
    return batch;
  }

  /** Show the cards that have arrived, together with the server's correction for multiple testing. */
  const publish = core.gate(async () => {
    const fresh = [...arrived];
    if (!fresh.length) return;
    const rows = [...cards.filter(Boolean), ...fresh.map(([, card]) => card)].map((card) => card.row);
    // Those over the rate count only by their number, and a 1 is short to send.
    const pValues = (field) => rows.map((row) => row[field]).filter(Number.isFinite).map((p) => (p < rate ? p : 1));
    const reply = await core.ask("overview/discoveries", { changes: pValues("p_value"), effects: pValues("intervention_p_value"), width: 0 });
    if (reply.changes) {
      discoveries = reply;
      arrived.splice(0, fresh.length).forEach(([k, card]) => { cards[k] = card; });
      done += fresh.length;
    } else if (going && core.complain(reply)) {
      going = false;
    }
    onNews();
  });

  async function lane() {
    lanes += 1;
    for (let batch; going && (batch = take()).length;) {
      const reply = await core.ask("overview/cards", { link, series: batch, width: 0 });
      const made = reply.cards ?? []; // Slow series, or a busy server, leave some for later.
      const left = batch.slice(made.length);
      left.forEach((k) => asked.delete(k));
      next = Math.min(next, ...left);
      if (made.length) {
        arrived.push(...made.map((card, j) => [batch[j], card]));
        publish();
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

  /** What a card leads with: its intervention, or else its changes. Null if nothing was tested. */
  function evidence(card) {
    const { changes, effects } = discoveries;
    const p = (effects.tested ? card?.row.intervention_p_value : card?.row.p_value) ?? null;
    return p === null ? null : { p, clear: p < (effects.tested ? effects : changes).threshold };
  }

  /** A method that tests nothing leaves none in doubt. */
  function clearChanges(card) {
    const { threshold } = discoveries.changes;
    return card?.row.change_p_values?.map((p) => Math.max(p ?? 0, card.row.p_value ?? 0) < threshold) ?? [];
  }

  return {
    link, cards, evidence, clearChanges,
    go() { going = true; publish(); if (!lanes) lane(); },
    stop() { going = false; },
    get discoveries() { return discoveries; },
    get going() { return going; },
    get done() { return done; },
    get finished() { return done === names.length; },
  };
};
