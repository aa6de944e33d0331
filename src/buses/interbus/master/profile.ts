import type { Scale } from "../../../fieldbus/master/speedometer.js";
import type { Reading } from "../../../fieldbus/master/remote-encoder.js";
import type { Task } from "../../../time/task.js";
import type { Handshake } from "./handshake.js";

/** The master's side of a profile that takes commands. Values are the user's, and are checked. */
export interface Commands<Key extends string = string> {
  readonly keys: readonly Key[];
  /** Whether an OUT word asks something of the device. */
  isCommand(outputs: number): boolean;
  /** Whether the answer to an OUT word is a parameter, however much it looks like a position or an error. */
  asksForParameter(outputs: number): boolean;
  /** Reads the parameters that say what a position means. */
  learn(handshake: Handshake): Task;
  read(handshake: Handshake, key: Key): Task<number>;
  write(handshake: Handshake, key: Key, value: unknown): Task<number>;
  preset(handshake: Handshake, value: unknown): Task;
  acknowledge(handshake: Handshake): Task;
}

/** The master's side of any profile. */
export interface RemoteProfile {
  readonly scale: Scale | undefined;
  readonly commands?: Commands;
  /** `undefined` for an IN word that holds no position. */
  decode(inputs: number): Reading | undefined;
}
