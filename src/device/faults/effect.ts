import { hex } from "../../base/hex.js";
import { expected, parseDuration, parseHex, parseNumber } from "../../base/parse.js";
import type { Micros } from "../../time/clock.js";

export type Pass<Frame> = (frame: Frame, delay?: Micros) => void;

/** What a fault does. `outgoing` and `incoming` return whether it struck, which is what a count counts. */
export interface Effect<Frame = unknown, Traffic = string> {
  /** `struck` is for a fault that strikes something other than frames. `isCertain` is false if it has a chance. */
  begin?(struck: () => void, isCertain: boolean): void;
  end?(): void;
  /** Is called at a reset or a loss of power. The fault stays, and forgets the frames that it has seen. */
  forgetFrames?(): void;
  /** A second of its kind would undo or overdo the first, so it waits until that has ended. */
  readonly actsOnce?: boolean;
  /** The frame goes no further unless it is passed on. */
  outgoing?(frame: Frame, traffic: Traffic, pass: Pass<Frame>): boolean;
  /** A frame that it strikes never reaches the node. */
  incoming?(frame: Frame): boolean;
}

export interface Parameter<T> {
  (value: unknown): T;
  /** How a command says a caller's number (default: in decimal). */
  readonly inWords?: (value: number) => string;
}

export type ParametersFor<Args> = { readonly [Name in keyof Args]: Parameter<Args[Name]> };

export interface FaultKind<Target> {
  readonly usage: string;
  readonly about: string;
  /** They are in the order of the command's words. */
  readonly parameters: Readonly<Record<string, Parameter<unknown>>>;
  /** Whether a device can have it (default: every one on its bus). */
  fits?(device: Target): boolean;
  /** The panel and the API name it only where some node can have it. */
  readonly isOfferedOnlyWhereItFits?: boolean;
  /** It is a `MeasuringFault`, which the API lists apart. */
  readonly isMeasuringFault?: boolean;
  /** It strikes frames one by one, and so can have a chance. Any other fault is a state of the device. */
  readonly strikesFrames?: boolean;
  create(device: Target, args: Readonly<Record<string, unknown>>): Effect;
}

/** The words in which one bus declares its faults. */
export interface FaultTools<Target, Frame, Traffic> {
  readonly kind: <Args extends Record<string, unknown>>(
    usage: string,
    about: string,
    parameters: ParametersFor<Args>,
    create: (device: Target, args: Args) => Effect<Frame, Traffic>,
  ) => FaultKind<Target>;
  /** The same for a fault that `strikesFrames`. Its `outgoing` may do nothing to the node, as the chance comes after it. */
  readonly frameFault: FaultTools<Target, Frame, Traffic>["kind"];
  /** An effect on one kind of traffic. `alter` returns false for a frame that it let be. */
  readonly on: (
    target: Traffic,
    alter: (frame: Frame, pass: Pass<Frame>) => boolean | void,
  ) => Effect<Frame, Traffic>;
  /** Makes a fault that is a state of the device. Its `count` counts the positions sent meanwhile. */
  readonly condition: (set: (present: boolean, cause: symbol) => void) => Effect<Frame, Traffic>;
}

const LONGEST_DELAY_MS = 60_000;

/** @param cyclic The traffic that carries the positions. */
export function faultTools<Target, Frame, Traffic extends string>(
  cyclic: Traffic,
): FaultTools<Target, Frame, Traffic> {
  const on: FaultTools<Target, Frame, Traffic>["on"] = (target, alter) => ({
    outgoing(frame, traffic, pass) {
      if (traffic === target) return alter(frame, pass) ?? true;
      pass(frame);
      return false;
    },
  });
  const kind: FaultTools<Target, Frame, Traffic>["kind"] = (usage, about, parameters, create) => ({
    usage,
    about,
    parameters,
    create: (device, args) => create(device, args as Parameters<typeof create>[1]),
  });
  return {
    kind,
    frameFault: (...declaration) => ({ ...kind(...declaration), strikesFrames: true }),
    on,
    condition(set) {
      const cause = Symbol("fault");
      return {
        ...on(cyclic, (frame, pass) => pass(frame)),
        begin: () => set(true, cause),
        end: () => set(false, cause),
      };
    },
  };
}

export function optional<T>(parameter: Parameter<T>): Parameter<T | undefined> {
  const parse = (value: unknown): T | undefined => (value === undefined ? undefined : parameter(value));
  return Object.assign(parse, { inWords: parameter.inWords });
}

export function hexCode(digits: number): Parameter<number> {
  const inWords = (value: number): string => hex(value, digits);
  return Object.assign((value: unknown) => parseHex(value, digits), { inWords });
}

export function parseDelay(value: unknown): number {
  const delay = typeof value === "number" ? parseNumber(value, 0, LONGEST_DELAY_MS) : parseDuration(value);
  if (delay > LONGEST_DELAY_MS) throw expected("a delay of at most 60s", value);
  return delay;
}
