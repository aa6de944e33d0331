import { Truncated } from "../../../base/byte-reader.js";
import { readBigEndian } from "../../../base/bytes.js";
import { remember } from "../../../base/collections.js";
import { bytesToHex, hex } from "../../../base/hex.js";
import { printable } from "../../../base/text.js";
import {
  describeProblem,
  type Decoder,
  type KnownDevices,
  type Meaning,
  type Observation,
  type Problem,
} from "../../../fieldbus/trace.js";
import { Findings } from "../../../fieldbus/tracing/findings.js";
import type { TraceEntry } from "../../../fieldbus/view.js";
import type { Micros } from "../../../time/clock.js";
import type { Description } from "../description/description.js";
import { Priority } from "../stack/alarm-channel.js";
import type { ConnectRequest } from "../stack/connect-request.js";
import { FRAME_ID_SIZE } from "../stack/consumer.js";
import { DcpFrameId } from "../stack/dcp/message.js";
import { Operation } from "../stack/rpc/packet.js";
import { Refusal } from "../stack/status.js";
import { formatMac } from "../wire/addresses.js";
import {
  decodeFrame,
  destinationOf,
  EtherType,
  isGroup,
  payloadStartOf,
  sourceOf,
  type Frame,
  type Mac,
} from "../wire/ethernet.js";
import { Alarms } from "./alarms.js";
import { Calls, type Message } from "./calls.js";
import { Connections } from "./connections.js";
import type { Context } from "./context.js";
import { CyclicFrames } from "./cyclic.js";
import { Discovery, tellArp } from "./discovery.js";
import { Most } from "./limits.js";
import { tellRead, tellWrite } from "./records.js";
import { tellConnect, tellControl, tellRelease } from "./start-up.js";
import type { Station } from "./station.js";
import { Stations } from "./stations.js";
import { cyclicIdOf } from "./streams.js";
import type { Details, Told } from "./words.js";

const DCP_HELLO = 0xfefc;
const DCP_IDS = [...Object.values(DcpFrameId), DCP_HELLO];
/** Frame IDs that are only named: the first, the last, and the name. */
const OTHER_IDS = [
  [0x0020, 0x0021, "PTCP sync"],
  [0x0080, 0x0081, "PTCP sync"],
  [0xff00, 0xff3f, "PTCP announcement or follow-up"],
  [0xff40, 0xff43, "PTCP delay measurement"],
  [0xff80, 0xff8f, "fragment of a frame that IRT has split,"],
] as const;
const OPERATIONS = new Map([
  [Operation.connect, tellConnect],
  [Operation.release, tellRelease],
  [Operation.control, tellControl],
  [Operation.read, tellRead],
  [Operation.readImplicit, tellRead],
  [Operation.write, tellWrite],
]);

/** The two stations go by their names, where the frames have shown them. */
export interface ProfinetMeaning extends Meaning, Details {
  readonly from: string | undefined;
  readonly to: string | undefined;
}

export interface DecoderOptions {
  readonly known?: KnownDevices<Description>;
  /** Gives the descriptions by which a device is recognised. */
  readonly builtIn?: () => readonly Description[];
  readonly observe?: (observation: Observation) => void;
  /** Hears each alarm once, in words. */
  readonly onAlarm?: (device: Station, text: string) => void;
}

/** Puts Ethernet frames in words, and hands each to the reader of its protocol. */
export class ProfinetDecoder implements Decoder<Uint8Array>, Context {
  readonly findings: Findings;
  readonly stations: Stations;
  readonly connections: Connections;
  private readonly cyclic = new CyclicFrames(this);
  private readonly discovery = new Discovery(this);
  private readonly calls = new Calls(this, (message) => this.tellCall(message));
  private readonly alarms: Alarms;
  private readonly said = new Map<string, true>();

  constructor({ known = {}, builtIn = () => [], observe, onAlarm }: DecoderOptions = {}) {
    this.findings = new Findings(observe);
    this.stations = new Stations(known, builtIn, () =>
      this.findings.problemOnce(undefined, `only ${Most.stations} stations are followed`),
    );
    this.connections = new Connections(this.stations, this.findings);
    this.alarms = new Alarms(this, onAlarm);
  }

  /** On a live wire, the decoder is told what the frames before its first have settled. */
  introduce(mac: Mac, name: string, request: ConnectRequest | undefined): void {
    const device = this.connections.device(mac);
    this.stations.rename(device, name);
    if (!request?.io) return;
    this.stations.rename(this.stations.at(request.mac), request.name);
    this.connections.assume(device, request.mac, { ...request, ...request.io });
  }

  decode(bytes: Uint8Array, time: Micros | undefined): ProfinetMeaning {
    const { device, text, ...rest } = this.tell(bytes, time);
    const [first = "", service = ""] = /^([^\s:,]*)[:,]? ?/.exec(text) ?? [];
    const [from, to] = this.routeOf(bytes) ?? [];
    const route = from && !device ? ` (${from} > ${to})` : "";
    const words = printable(text.slice(first.length) + route).trimStart();
    return { service, ...(device && { node: device.node }), text: words, from, to, ...rest };
  }

  /** The lines of a live trace: the frame's own, and one for each problem. */
  entriesFor(bytes: Uint8Array, time: Micros | undefined): TraceEntry[] {
    const { text, tone } = this.tell(bytes, time);
    const route = this.routeOf(bytes)?.join(" > ");
    return [
      { frame: bytesToHex(bytes), text: printable(route ? `${route} ${text}` : text), tone },
      ...this.takeProblems().map((problem) => ({ text: describeProblem(problem) })),
    ];
  }

  /** Follows a frame for a summary, which needs no words of a cyclic one. */
  count(bytes: Uint8Array, time: Micros | undefined): void {
    this.connections.advanceTo(time);
    const frameId = cyclicIdOf(bytes);
    if (frameId) this.connections.count(bytes, frameId);
    else this.tellAcyclic(bytes);
  }

  takeProblems(): readonly Problem[] {
    return this.findings.takeProblems();
  }

  skipGap(): void {
    this.connections.skipGap();
    this.calls.skipGap();
  }

  finish(): void {
    this.calls.finish();
    for (const device of this.stations.devices)
      if (device.connections.some(({ phase, ending }) => phase === "start-up" && !ending))
        this.findings.problemOnce(device.node, "the trace ends before the start-up does");
  }

  nodeNamed(name: string): string | undefined {
    return this.stations.nodeNamed(name);
  }

  private tell(bytes: Uint8Array, time: Micros | undefined): Told {
    this.connections.advanceTo(time);
    const frameId = cyclicIdOf(bytes);
    return frameId ? this.cyclic.tell(bytes, frameId) : this.tellAcyclic(bytes);
  }

  private routeOf(bytes: Uint8Array): [string, string] | undefined {
    if (bytes.length < payloadStartOf(bytes)) return undefined;
    return [this.label(sourceOf(bytes)), this.label(destinationOf(bytes))];
  }

  private label(mac: Mac): string {
    const station = this.stations.find(mac);
    return station?.name || station?.node || (isGroup(mac) ? "all" : formatMac(mac));
  }

  private tellAcyclic(bytes: Uint8Array): Told {
    try {
      // What is kept of a frame must be a copy, and a Buffer's `slice` makes none.
      const frame = decodeFrame(new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length));
      if (!frame) throw new Truncated();
      return this.tellFrame(frame);
    } catch (error) {
      if (!(error instanceof Truncated || error instanceof Refusal)) throw error;
      const flaw = error instanceof Truncated ? "cut off" : "malformed";
      this.findings.problemOnce(
        undefined,
        `there are frames that are ${flaw}, and what they say is not known`,
      );
      const cause = error instanceof Refusal ? `: ${error.message}` : "";
      return { text: `damaged frame that is ${flaw}${cause}`, tone: "bad" };
    }
  }

  private tellFrame(frame: Frame): Told {
    const { type, payload } = frame;
    if (type === EtherType.ip) return this.calls.tell(frame);
    if (type === EtherType.lldp) {
      const told = this.discovery.lldp(frame);
      return { ...told, isRepeat: this.hasSaid(frame, told.text) };
    }
    if (type === EtherType.arp) return tellArp(frame);
    if (type !== EtherType.profinet)
      return { text: `other frame of type ${hex(type, 4)}h`, tone: "background" };
    const frameId = readBigEndian(payload, 0, FRAME_ID_SIZE);
    if (DCP_IDS.includes(frameId)) return this.discovery.dcp(frame);
    if (frameId === Priority.high.frameId || frameId === Priority.low.frameId) return this.alarms.tell(frame);
    const [, , name] = OTHER_IDS.find(([first, last]) => frameId >= first && frameId <= last) ?? [];
    const text = `${name ?? "other frame"} ${hex(frameId, 4)}h`;
    return { text, tone: "background", isRepeat: name?.startsWith("PTCP") && this.hasSaid(frame, text) };
  }

  /** Each port sends its LLDP and PTCP every few seconds, all day. */
  private hasSaid({ source }: Frame, text: string): boolean {
    const key = `${source} ${text}`;
    const isKnown = this.said.has(key);
    remember(this.said, key, true, Most.stations);
    return isKnown;
  }

  private tellCall(message: Message): Told {
    return (
      OPERATIONS.get(message.operation)?.(this, message) ?? {
        text: `RPC call ${message.name}`,
        tone: "service",
      }
    );
  }
}
