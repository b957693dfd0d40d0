// Polled by driving.settle; `call` tells one wait from the next.
(call) => {
  // The page shows a run only once the server has begun it, however late, so the socket is watched as well.
  if (!window.settling) {
    const watch = (window.settling = {});
    // The first bytes of these fields in Streamlit's BackMsg and ForwardMsg.
    const [RERUN, UPLOAD, HASH, METADATA, FINISHED, FOR_RERUN] = [0x5a, 0x82, 0x0a, 0x12, 0x30, 2];
    const hear = ({ data }) => {
      const bytes = new Uint8Array(data);
      let at = 0;
      while (bytes[at] === HASH || bytes[at] === METADATA) at += 2 + bytes[at + 1];
      if (bytes[at] === FINISHED && at + 2 === bytes.length && bytes[at + 1] !== FOR_RERUN) {
        watch.asked = false;
        watch.quietPolls = 0;
      }
    };
    const send = WebSocket.prototype.send;
    WebSocket.prototype.send = function (bytes) {
      this.addEventListener("message", hear);
      watch.asked ||= bytes[0] === RERUN || (bytes[0] === UPLOAD && bytes[1] === 1);
      send.call(this, bytes);
    };
  }
  const [watch, now] = [window.settling, performance.now()];
  if (watch.call !== call) Object.assign(watch, { call, calledAt: now, quietPolls: 0 });
  const idle =
    !watch.asked &&
    !document.body.classList.contains("restoring-study") &&
    document.querySelector("[data-testid=stApp]")?.dataset.testScriptState === "notRunning" &&
    document.querySelector("[data-testid=stMain] [data-testid=stElementContainer]") &&
    !document.querySelector("[data-testid=stSkeleton], [data-stale=true]");
  watch.quietPolls = idle ? watch.quietPolls + 1 : 0;
  // Widgets hold a change back for up to 200 ms. Polls are counted, since a busy page's clock runs on without it.
  return watch.quietPolls > 2 && now - watch.calledAt > 250;
}
