/** Each of these asks a command to tidy up and end. */
export const ENDING_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** A signal tells `work` to end, and kills the process once it has. A second signal does not wait. */
export async function deferringSignals<T>(work: (interruption: AbortSignal) => Promise<T>): Promise<T> {
  const interruption = new AbortController();
  let received: NodeJS.Signals | undefined;
  const stopListening = (): void => ENDING_SIGNALS.forEach((signal) => process.off(signal, interrupt));
  const interrupt = (signal: NodeJS.Signals): void => {
    received = signal;
    stopListening();
    interruption.abort();
  };
  for (const signal of ENDING_SIGNALS) process.on(signal, interrupt);
  try {
    return await work(interruption.signal);
  } finally {
    stopListening();
    // Only a death by the signal makes a shell leave its loop.
    if (received) process.kill(process.pid, received);
  }
}
