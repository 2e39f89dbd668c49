// Loaded before a page's own scripts, so that a test can wait until the page has nothing left to do.
(() => {
  const LONG_RUNNING = /\/api\/(guide|lab\/|overview\/cards)/;
  const { setTimeout: later, clearTimeout: cancel, fetch: request } = window;
  const timers = new Map(); // From each pending timer to its delay.
  const transfers = new Set();

  window.setTimeout = (work, delay = 0, ...given) => {
    const id = later(() => { timers.delete(id); work(...given); }, delay);
    timers.set(id, delay);
    return id;
  };
  window.clearTimeout = (id) => { timers.delete(id); cancel(id); };

  function tracked(promise, url) {
    const transfer = { url: String(url) };
    transfers.add(transfer);
    return promise.finally(() => transfers.delete(transfer));
  }
  window.fetch = (url, options) => tracked(request(url, options), url);
  for (const name of ["json", "text", "blob"]) {
    const read = Response.prototype[name];
    Response.prototype[name] = function body() { return tracked(read.call(this), this.url); };
  }
  const { send } = XMLHttpRequest.prototype;
  XMLHttpRequest.prototype.send = function sent(body) {
    tracked(new Promise((done) => { this.addEventListener("loadend", done); }), "");
    send.call(this, body);
  };

  const timersWithin = (ms) => [...timers.values()].some((delay) => delay <= ms);
  const BUSY = {
    // Dash passes a control's value on through short timers, and only then is the page stale.
    view: () => document.body.matches(".stale") || timersWithin(50) || [...transfers].some(({ url }) => !LONG_RUNNING.test(url)),
    anything: () => timersWithin(1000) || transfers.size > 0,
  };

  /** Resolves when no task is queued and the page is not busy, both before and after a paint. */
  window.whenDone = async (what, limitMs) => {
    const end = performance.now() + limitMs;
    const next = (schedule) => new Promise((resume) => { schedule(resume); });
    for (let wasBusy = true; performance.now() < end;) {
      // After all other queued tasks. An idle callback would do, but may not come until the next paint.
      const isBusy = await scheduler.postTask(BUSY[what], { priority: "background" });
      if (!isBusy && !wasBusy) return;
      wasBusy = isBusy;
      await next(isBusy ? (resume) => later(resume, 25) : requestAnimationFrame);
    }
    throw new Error(`Still busy. Classes: ${document.body.className}. Timers: ${[...timers.values()]}. Requests: ${[...transfers].map(({ url }) => url)}.`);
  };
})();
