const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** One Ctrl+C can arrive several times: from the terminal, from npm and from the launcher. */
const ECHO_MS = 1000;

/** Calls `listener` once for each request to stop, until the function returned is called. */
export function onStopRequest(listener: (signal: NodeJS.Signals) => void): () => void {
  let last = -Infinity;
  function hear(signal: NodeJS.Signals): void {
    if (performance.now() - last < ECHO_MS) return;
    last = performance.now();
    listener(signal);
  }
  for (const signal of STOP_SIGNALS) process.on(signal, hear);
  return () => STOP_SIGNALS.forEach((signal) => process.off(signal, hear));
}
