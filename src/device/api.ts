/** The library's types that hold on every bus. */
import type { ActuatorSettings, ActuatorStatus, Mechanics, MechanicsSettings } from "../mechanics/api.js";
import type { Outputs } from "./outputs.js";

/** What is fixed when an encoder is built. Whatever is left out is the model's own. */
export interface CommonNameplate {
  /** On CANopen 1018h:1. */
  readonly vendorId?: number;
  /** On CANopen 1018h:2; elsewhere the device ID or the ident number. */
  readonly productCode?: number;
  /** On CANopen 1018h:3. */
  readonly revision?: number;
  /** On CANopen 1018h:4. */
  readonly serial?: number;
  /** On CANopen 1008h. */
  readonly deviceName?: string;
  /** On CANopen 1009h. */
  readonly hardwareVersion?: string;
  /** On CANopen 100Ah. */
  readonly softwareVersion?: string;
  /** Physical steps in a revolution. On a linear scale, the nanometres in a step. */
  readonly resolution?: number;
  readonly singleTurn?: boolean;
  /** Physical revolutions of a multi-turn encoder. */
  readonly revolutions?: number;
  /** The length of a rod, in millimetres. */
  readonly length?: number;
  readonly magnets?: number;
}

export interface InitialMotion {
  /** In revolutions. On a rod it places the first magnet, in millimetres, and the others follow at their distance. */
  readonly shaft?: number;
  /** On a rod it is in mm/s. */
  readonly rpm?: number;
  /** Both are for the shaft, or for the first magnet. */
  readonly mechanics?: MechanicsSettings;
  readonly actuator?: ActuatorSettings;
}

/** Both are in milliseconds, and 0 by default. */
export interface Delays {
  /** For this long after power-on or a reset, the device neither receives nor sends. */
  readonly bootTime?: number;
  /** The device answers each request after this time. */
  readonly answerTime?: number;
}

export interface CommonSettings extends CommonNameplate, InitialMotion, Delays {
  readonly model?: string;
  /** Commands, routes and state files know the node by this ID. */
  readonly nodeId?: number | "unconfigured";
}

export type CommonFault =
  | { readonly name: "position-error" | "eeprom-error" | "freeze" | "mute" }
  | { readonly name: "jump"; readonly steps: number };

export interface FaultLimits {
  /** It ends by itself after this time. */
  readonly forMs?: number;
  /** It ends by itself after it has struck this often. */
  readonly count?: number;
  /** For a fault that strikes frames: the chance of each, from 0 to 1 or as `"25%"`. It follows the seed. */
  readonly chance?: number | `${number}%`;
}

/** Every node takes these. Programs may count on knowing every fault of a bus's type, so they have their own. */
export type MeasuringFault = (
  | { readonly name: "drift"; readonly stepsPerSecond: number }
  | { readonly name: "slip"; readonly percent: number }
  | { readonly name: "stuck-bit"; readonly bit: number; readonly level: 0 | 1 }
  /** In revolutions or millimetres. */
  | { readonly name: "offset"; readonly distance: number }
) &
  Omit<FaultLimits, "chance">;

export interface FaultDetail {
  readonly name: string;
  /** What follows `fault` in the command that injects it, such as `jump 100 for 2s`. */
  readonly words: string;
  /** How often it has struck, which is what its `count` counts. */
  readonly strikes: number;
}

export interface FaultEvent extends FaultDetail {
  readonly node: number;
  readonly isStart: boolean;
}

export type LedColour = "green" | "red" | "orange";

export interface Led<Colour extends LedColour = "green" | "red"> {
  readonly colour: Colour;
  readonly pattern: "off" | "on" | "blinking" | "flickering" | "single-flash" | "double-flash";
  /** The frequency of a blinking LED. It is left out for 2.5 Hz. */
  readonly hz?: number;
}

export interface ChannelStatus {
  /** What the encoder puts out, in steps. */
  readonly position: number;
  /** Where the shaft or the magnet truly is, in revolutions or millimetres. */
  readonly shaft: number;
  /** Its true speed, in rpm or mm/s. */
  readonly speed: number;
  /** False for a magnet that was taken away. */
  readonly present: boolean;
  /** It is there once any has been given. */
  readonly mechanics?: Mechanics;
  /** In N·m or N, while forces move the axis. */
  readonly torque?: number;
  readonly atLimit?: "lower" | "upper";
  /** A follower that has play shows it here, in its own unit. */
  readonly backlash?: number;
}

/** A snapshot of one node. It is plain data, and its own `position`, `shaft` and `speed` are the first channel's. */
export interface CommonStatus<FaultName extends string = string, Colour extends LedColour = LedColour>
  extends Omit<ChannelStatus, "present">, Outputs {
  /** The ID that it was started with, by which commands know it. Nodes started without one count up from 255. */
  readonly node: number;
  /** It equals `node`, unless the bus has assigned another ID. */
  readonly nodeId: number | "unconfigured";
  /** The kind of bus. It and `state` are always there; older programs may build a status without them. */
  readonly bus?: string;
  /** The state, in the terms of its bus. */
  readonly state?: string;
  readonly model: string;
  readonly deviceName: string;
  readonly serial: number;
  readonly powered: boolean;
  /** The position starts again from 0 after this many steps. A rod has none. */
  readonly range?: number;
  /** The length of a rod, in millimetres. */
  readonly length?: number;
  readonly channels: readonly ChannelStatus[];
  /** The node whose shaft drives this one. */
  readonly follows?: number;
  readonly actuator?: ActuatorStatus;
  /** In °C. */
  readonly temperature: number;
  readonly leds: { readonly device: Led<Colour>; readonly network: Led };
  readonly alarms: readonly ("position" | "memory")[];
  readonly warnings: readonly ("speed" | "temperature")[];
  /** It also names each standing `MeasuringFault`, which its type leaves out. */
  readonly faults: readonly FaultName[];
  /** The same faults, in the same order. It and `strikes` are always there, as `bus` is. */
  readonly faultDetails?: readonly FaultDetail[];
  /** Those of all its faults so far, also of the ones that have ended. */
  readonly strikes?: number;
}

/** One entry of a dictionary, or one parameter, as plain data. */
export interface EntryStatus {
  /** The name that `read` takes, such as `6004h` or `1800h:5`. */
  readonly object: string;
  readonly name: string;
  readonly type: string;
  readonly access: string;
  /** For people: a decimal number, a text in quotes, or bytes in hexadecimal. A long one is cut short. */
  readonly value: string;
  /** The bits of an integer. */
  readonly hex?: string;
  /** It is true for a parameter that differs from its default. */
  readonly changed: boolean;
  /** It is true for a parameter whose value a reset would lose. */
  readonly unsaved: boolean;
}
