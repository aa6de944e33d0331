/** What the two profiles share. */
import type { Reading } from "../../../../fieldbus/master/remote-encoder.js";
import type { Scale } from "../../../../fieldbus/master/speedometer.js";
import { SECOND } from "../../../../time/clock.js";
import type { Task } from "../../../../time/task.js";
import type { CyclicData } from "../controller/cyclic-data.js";
import type { IoConnection } from "../controller/io-connection.js";
import type { Step } from "../controller/step.js";

/** For each edge of a handshake. It covers the write of an offset to the device's memory. */
export const HANDSHAKE_TIME = 2 * SECOND;
export const BAD_INPUTS = "the inputs are marked bad";

/** The meaning of a connection's cyclic data. */
export interface Profile {
  readonly scale: Scale | undefined;
  /** Learns the scaling, after the start-up and after each write. */
  refresh(): Task;
  /** @param diagnoses Those that stand, in words. */
  reading(data: CyclicData, diagnoses: readonly string[]): Reading;
  preset(value: unknown): Task;
  acknowledge(): Task;
}

export interface Handshake {
  readonly step: Step;
  request(isRaised: boolean): void;
  /** It throws if the inputs show a refusal. */
  isConfirmed(data: CyclicData): boolean;
  /** Whether the device has seen the request drop. */
  isIdle(data: CyclicData): boolean;
}

/** Raises a request until it is confirmed, and drops it again however that ends. */
export function* shakeHands(connection: IoConnection, handshake: Handshake): Task {
  const { step } = handshake;
  // The device acts on an edge, so the drop of an aborted request must reach it first.
  yield* connection.nextInputs();
  yield* connection.nextInputs();
  const untilIdle = (): Task<boolean> =>
    connection.inputsUntil(HANDSHAKE_TIME, (data) => handshake.isIdle(data));
  if (!(yield* untilIdle())) throw step.error("nonsense", "it confirms a request that was not made");
  handshake.request(true);
  try {
    if (!(yield* connection.inputsUntil(HANDSHAKE_TIME, (data) => handshake.isConfirmed(data))))
      throw step.error("refused", `it did not confirm within ${HANDSHAKE_TIME / SECOND} s`);
  } finally {
    handshake.request(false);
  }
  if (!(yield* untilIdle())) throw step.error("nonsense", "it does not take its confirmation back");
}
