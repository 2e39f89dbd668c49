// Files in and out of Explore: uploads by choice, drop or paste; deletion; exports.
window.trendtube.files = (() => {
  const { core, state } = window.trendtube;
  const { element, show, onClick } = core;
  let mostBytes;
  let sending = null;

  /** XMLHttpRequest, because fetch does not report an upload's progress. */
  function send(file) {
    return new Promise((resolve) => {
      const request = new XMLHttpRequest();
      sending?.abort();
      sending = request;
      // URLSearchParams mends half a character in a name, where encodeURIComponent would throw.
      request.open("POST", `${core.root}api/uploads?${new URLSearchParams({ name: file.name })}`);
      request.upload.onprogress = (event) => show({ "upload-progress": { value: String(event.loaded / event.total) } });
      request.onload = () => resolve(request.status === 200
        ? JSON.parse(request.responseText) : { failure: core.refusal(request.status, request.responseText) });
      request.onerror = () => resolve({ failure: "The upload was interrupted, and nothing was stored. Try again." });
      request.onabort = () => resolve({});
      request.send(file);
    });
  }

  async function upload(file) {
    if (!file) return;
    if (file.size > mostBytes) {
      core.tell(`"${file.name}" is larger than ${mostBytes / 1e6} MB, the limit. Remove columns you do not need, or split it.`);
      return;
    }
    show({ "upload-progress": { hidden: false, value: "0" } });
    const reply = await core.withProgress(() => send(file));
    show({ "upload-progress": { hidden: true } });
    if (core.complain(reply) || !reply.id) return;
    core.remember(`owner.${reply.id}`, reply.token);
    state.open(state.changed(`source=upload&upload=${reply.id}&new=1`, { encoding: reply.encoding }));
  }

  const uploadText = (text) => upload(new File([text], "pasted.txt"));

  async function remove(forget) {
    const [id] = state.all("upload");
    if (!window.confirm("Delete this file from the server? Links to it will stop working.")) return;
    const reply = await core.ask(`uploads/${id}`, { token: core.recall(`owner.${id}`) ?? "" }, "DELETE");
    if (core.complain(reply)) return;
    forget();
    core.toast("The file is deleted.");
    state.home();
  }

  async function download(kind) {
    const href = `${core.root}export/${kind}?${state.changed(state.link, { per: state.all("per")[0] ?? state.facts.per })}`;
    try {
      const response = await fetch(href);
      if (response.ok) core.saveBlob(await response.blob(), `${state.facts.stem}-${kind}`);
      else core.tell(response.status === 400 ? await response.text() : core.refusal(response.status, ""));
    } catch {
      core.tell("The download was interrupted. Try again.");
    }
  }

  async function picture(format) {
    const reply = await core.ask("figure", { link: state.link });
    if (core.complain(reply)) return;
    const size = { width: 1200, height: reply.figure.layout.height, scale: format === "png" ? 2 : 1 };
    core.save(await Plotly.toImage(reply.figure, { format, ...size }), `${state.facts.stem}.${format}`);
  }

  function startUploads(forget) {
    const input = Object.assign(document.createElement("input"), { type: "file" });
    input.addEventListener("change", () => {
      upload(input.files[0]);
      input.value = ""; // So that the same file can be chosen again.
    });
    element("upload").append(input);
    const hasFiles = (event) => event.dataTransfer.types.includes("Files");
    document.addEventListener("dragover", (event) => {
      if (!hasFiles(event)) return;
      event.preventDefault();
      document.body.classList.add("dropping");
    });
    document.addEventListener("dragleave", () => document.body.classList.remove("dropping"));
    document.addEventListener("drop", (event) => {
      if (!hasFiles(event)) return;
      event.preventDefault();
      document.body.classList.remove("dropping");
      upload(event.dataTransfer.files[0]);
    });
    document.addEventListener("paste", (event) => {
      const text = event.clipboardData.getData("text");
      if (!event.target.closest?.("input, textarea") && /\d.*\n.*\d/.test(text.replaceAll("\r", ""))) uploadText(text);
    });
    onClick("#read-pasted", () => uploadText(element("pasted").value));
    onClick("#delete-upload", () => remove(forget));
  }

  function startExports() {
    const menu = element("export");
    onClick("[data-export]", (button) => core.withProgress(() => download(button.dataset.export)));
    onClick("[data-picture]", (button) => core.withProgress(() => picture(button.dataset.picture)));
    onClick("#copy-command", () => core.copy(element("command-line").textContent, "Command copied."));
    onClick("body", (_, event) => {
      if (!event.target.closest("#export summary, #command-line")) menu.open = false;
    });
    menu.addEventListener("keydown", (event) => {
      if (event.key !== "Escape") return;
      menu.open = false;
      menu.firstChild.focus();
    });
  }

  function start(limit, forget) {
    mostBytes = limit;
    startUploads(forget);
    startExports();
    window.trendtube.cells.start();
  }

  return { start };
})();
