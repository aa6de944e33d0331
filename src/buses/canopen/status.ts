import { hex } from "../../base/hex.js";
import { readableText } from "../../base/text.js";
import type { Device } from "./device.js";
import type { FaultName } from "./faults/fault.js";
import type { FaultyLink } from "./link.js";
import { deviceLed, networkLed } from "./models/leds.js";
import type { Led, Outputs } from "./models/outputs.js";
import { UNCONFIGURED, type NmtState } from "./stack/protocol.js";

export interface ChannelStatus {
  /** What the encoder puts out, in steps. */
  readonly position: number;
  /** Where the shaft or the magnet truly is, in revolutions or millimetres. */
  readonly shaft: number;
  /** Its true speed, in rpm or mm/s. */
  readonly speed: number;
  /** False for a magnet that was taken away. */
  readonly present: boolean;
}

/** A snapshot of one node. It is plain data, and its own `position`, `shaft` and `speed` are the first channel's. */
export interface NodeStatus extends Omit<ChannelStatus, "present">, Outputs {
  /** The ID that it was started with, by which commands know it. Nodes started without one count up from 255. */
  readonly node: number;
  /** The ID that it has on the bus now. */
  readonly nodeId: number | "unconfigured";
  readonly model: string;
  readonly deviceName: string;
  readonly serial: number;
  readonly powered: boolean;
  readonly nmt: NmtState;
  readonly lss: "waiting" | "configuration";
  /** In kbit/s. */
  readonly bitRate: number;
  /** The position starts again from 0 after this many steps. A rod has none. */
  readonly range?: number;
  /** Of a rod, in millimetres. */
  readonly length?: number;
  readonly channels: readonly ChannelStatus[];
  /** In °C. */
  readonly temperature: number;
  readonly leds: { readonly device: Led; readonly network: Led };
  readonly alarms: readonly ("position" | "memory")[];
  readonly warnings: readonly ("speed" | "temperature")[];
  /** The EMCY codes of the errors that stand. */
  readonly errors: readonly number[];
  readonly errorRegister: number;
  readonly faults: readonly FaultName[];
}

/** @internal */
export function statusOf(handle: number, device: Device, link: FaultyLink): NodeStatus {
  const { node, encoder, model, sensor } = device;
  const { geometry } = model;
  const channelStatus = ({ position, axis }: (typeof encoder.channels)[number]): ChannelStatus => ({
    position: Number(position),
    shaft: axis.position,
    speed: axis.velocity * (geometry.kind === "rotary" ? 60 : 1),
    present: axis.present,
  });
  const { position, shaft, speed } = channelStatus(encoder.channels[0]);
  return {
    node: handle,
    nodeId: node.nodeId === UNCONFIGURED ? "unconfigured" : node.nodeId,
    model: model.edsFile ? "eds" : model.name,
    deviceName: readableText(model.identity.deviceName),
    serial: node.identity.serial,
    powered: device.powered,
    nmt: node.state,
    lss: node.lss.state,
    bitRate: node.layer.activeBitRate,
    position,
    shaft,
    speed,
    ...(geometry.kind === "linear"
      ? { length: geometry.length }
      : { range: Number(encoder.channels[0].range) }),
    channels: encoder.channels.map(channelStatus),
    temperature: sensor.temperature,
    leds: { device: deviceLed(node, encoder), network: networkLed(node, link.wrongBitRate) },
    alarms: encoder.alarms,
    warnings: encoder.warnings,
    errors: node.emergency.activeCodes,
    errorRegister: node.emergency.register,
    faults: link.faultNames,
    ...device.outputs,
  };
}

/** One line for a terminal. @internal */
export function describeStatus(status: NodeStatus): string {
  const [place, pace] = status.length === undefined ? ["rev", "rpm"] : ["mm", "mm/s"];
  const rounded = (value: number): number => Number(value.toFixed(4));
  const channels = status.channels.map(({ position, shaft, speed, present }) =>
    present
      ? `position ${position} (${rounded(shaft)} ${place}, ${rounded(speed)} ${pace})`
      : "magnet missing",
  );
  const list = (name: string, items: readonly string[]): string[] =>
    items.length > 0 ? [`${name} ${items.join(" ")}`] : [];
  return `node ${status.node}: ${[
    status.nodeId === "unconfigured" && status.powered ? "unconfigured" : status.nmt,
    ...(status.nodeId === status.node || status.nodeId === "unconfigured"
      ? []
      : [`node-ID ${status.nodeId}`]),
    ...(status.lss === "configuration" ? ["LSS configuration"] : []),
    ...channels,
    `${status.temperature} °C`,
    ...list("alarms", status.alarms),
    ...list("warnings", status.warnings),
    ...list(
      "errors",
      status.errors.map((code) => `${hex(code, 4)}h`),
    ),
    ...list("faults", status.faults),
  ].join(", ")}`;
}
