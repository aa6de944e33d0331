/** How long the panel's masters wait for a device. */
import { MILLISECOND, type Clock, type Micros } from "./clock.js";
import { VirtualClock } from "./virtual-clock.js";

/** This is added to the device's answer time. It is real time, so that a request ends while virtual time stands still. */
const PATIENCE_MS = 1000;

interface Asked {
  readonly clock: Clock;
  readonly answerTime: Micros;
}

/** Gives what `begin` hands on, or `undefined` if the device takes too long. */
export function patiently<T>(
  device: Asked,
  begin: (done: (result: T) => void) => void,
): Promise<T | undefined> {
  let timeout: NodeJS.Timeout | undefined;
  const waitMs = PATIENCE_MS + (device.clock instanceof VirtualClock ? 0 : device.answerTime / MILLISECOND);
  return new Promise<T | undefined>((resolve) => {
    timeout = setTimeout(resolve, waitMs, undefined);
    // The result goes through the event loop, so that a long transfer holds up no timer.
    begin((result) => setImmediate(resolve, result));
  }).finally(() => clearTimeout(timeout));
}

export function noAnswerFrom({ clock }: Asked): string {
  return clock instanceof VirtualClock ? "no answer yet; one that takes time needs an advance" : "no answer";
}
