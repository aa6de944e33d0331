import type { Micros } from "../../../time/clock.js";
import type { Device } from "../device.js";
import type { Traffic } from "../stack/service.js";
import type { Frame } from "../wire/frame.js";

/** What a fault does. `outgoing` and `incoming` return whether it struck, which is what a count counts. */
export interface Effect {
  begin?(): void;
  end?(): void;
  /** The node was reset or has lost its power. The fault stays, and what it knew of frames goes. */
  forgetFrames?(): void;
  /** A second of its kind would undo or overdo the first, so it waits until that has ended. */
  readonly actsOnce?: boolean;
  /** The frame goes no further unless it is passed on. */
  outgoing?(frame: Frame, traffic: Traffic, pass: (frame: Frame, delay?: Micros) => void): boolean;
  /** A frame that it strikes never reaches the node. */
  incoming?(frame: Frame): boolean;
}

/** Reads one argument, from a command's word or from a library call. */
export type Parameter<T> = (value: unknown) => T;

export interface FaultKind {
  readonly usage: string;
  readonly about: string;
  /** In the order of a command's words. */
  readonly parameters: Readonly<Record<string, Parameter<unknown>>>;
  create(device: Device, args: Readonly<Record<string, unknown>>): Effect;
}

export function kind<Args extends Record<string, unknown>>(
  usage: string,
  about: string,
  parameters: { readonly [Name in keyof Args]: Parameter<Args[Name]> },
  create: (device: Device, args: Args) => Effect,
): FaultKind {
  return { usage, about, parameters, create: (device, args) => create(device, args as Args) };
}

export function optional<T>(parameter: Parameter<T>): Parameter<T | undefined> {
  return (value) => (value === undefined ? undefined : parameter(value));
}

/** An effect on one kind of traffic. `alter` returns false for a frame that it let be. */
export function on(
  target: Traffic,
  alter: (frame: Frame, pass: (frame: Frame, delay?: Micros) => void) => boolean | void,
): Effect {
  return {
    outgoing(frame, traffic, pass) {
      if (traffic === target) return alter(frame, pass) ?? true;
      pass(frame);
      return false;
    },
  };
}
