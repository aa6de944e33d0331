/** The contract of a master. It is passive: each operation is a task, which frames and deadlines move on. */
import { UsageError } from "../../base/errors.js";
import type { Log } from "../../base/log.js";
import { alternatives, printable } from "../../base/text.js";
import { fromMilliseconds, SECOND, type Clock, type Micros } from "../../time/clock.js";
import type { Task } from "../../time/task.js";
import type { ConnectOptions, Encoder, FoundDevice, MasterOptions, Sample } from "./api.js";
import { BusError } from "./error.js";
import type { Survey, SurveyOptions } from "./survey.js";

/** How long a master waits for an answer, where its bus has no rule for that. */
const USUAL_TIME_LIMIT = SECOND;

/** An interface of the library, with a task in place of each promise. */
export type Passive<Api> = {
  [Key in keyof Api]: Api[Key] extends (...args: infer Args) => Promise<infer Result>
    ? (...args: Args) => Task<Result>
    : Api[Key];
};

/** The library's encoder, and what only test scripts need of it. */
export interface ConnectedEncoder<Address = number | string> extends Passive<Encoder<Address>> {
  /** Waits for the next cycle, and unlike `sample` for no speed. */
  reading(): Task<Pick<Sample, "position" | "errors">>;
  /**
   * Sets an output word by hand, and ends when that has gone out once. It goes out in every further cycle, until a
   * handshake of the master needs the outputs. The other words stay as they are.
   */
  setOutput(name: string, value: number | bigint): Task;
}

export interface MasterContext<Settings extends object = object> {
  readonly clock: Clock;
  readonly log: Log;
  /** The values of the bus's own `master` settings. */
  readonly settings: Settings;
  /** Whether it must first make sure that no other master is at work. */
  readonly listensFirst: boolean;
  /** Adds the time that the devices are known to take for an answer. */
  timeLimit(usual?: Micros): Micros;
}

/** @param answerTime Gives that of the slowest device, where a simulation knows it. */
export function masterContext(
  clock: Clock,
  log: Log,
  settings: MasterOptions,
  answerTime = (): Micros => 0,
): MasterContext {
  const allowed = fromMilliseconds(settings.answerTime ?? 0);
  const timeLimit = (usual = USUAL_TIME_LIMIT): Micros => usual + Math.max(allowed, answerTime());
  return { clock, log, settings, listensFirst: !settings.force, timeLimit };
}

/** An address is checked by the master, as it may be a user's text. */
export interface Master<Address = number | string, Description = unknown> {
  scan(): Task<FoundDevice<Address>[]>;
  /** Without a description, the model is recognised by its identity. */
  connect(
    address: number | string,
    options: ConnectOptions,
    description?: Description,
  ): Task<ConnectedEncoder<Address>>;
  /** Reads all that makes a device what it is, and leaves it as it was. */
  survey(address: number | string, options: SurveyOptions<Description>): Task<Survey>;
  /** Gives a device another address, on a bus that can. */
  assign?(address: number | string, options: AssignOptions): Task<FoundDevice<Address>>;
  /** Disconnects from every device. The master can be used again afterwards. */
  close(): Task;
}

export interface AssignOptions {
  /** The device's present address. */
  readonly node?: number | string;
  readonly serial?: number;
  readonly ip?: string;
}

export function* onlyDevice<Address extends number | string>(
  master: Pick<Master<Address>, "scan">,
): Task<Address> {
  const [first, ...others] = (yield* master.scan()).map(({ address }) => address);
  if (first === undefined)
    throw new BusError(
      "silent",
      "no device answers; check the wire and the power, or allow more with --answer-time",
    );
  if (others.length === 0) return first;
  throw new UsageError(
    `several devices answer; choose ${printable(alternatives([first, ...others]))} with --node`,
  );
}

/** The refusal to start beside another master. `sign` says what was heard of it. */
export function anotherMaster(sign: string): BusError {
  return new BusError("busy", `another master is at work: ${sign}; stop it, or give --force`);
}
