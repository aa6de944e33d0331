import { ByteWriter, joined } from "../../../../base/byte-writer.js";
import { remember } from "../../../../base/collections.js";
import { crc32 } from "../../../../base/crc.js";
import type { Log } from "../../../../base/log.js";
import type { Uuid } from "../blocks.js";
import type { Peer } from "../ip/host.js";
import { encodeRpc, fackFor, Flag, fragmentsOf, LARGEST_BODY, PacketType, type RpcPacket } from "./packet.js";

/** The latest call is kept for this many activities. The oldest is dropped first. */
const MOST_ACTIVITIES = 16;
const LARGEST_REQUEST = 64 * 1024;
const MOST_FRAGMENTS = 256;
export const Rejection = {
  noSuchOperation: 0x1c01_0002,
  noSuchInterface: 0x1c01_0003,
  protocolError: 0x1c01_000b,
};

/** A handler answers once, now or later, with a body or with a `Rejection`. */
export type Handler = (
  request: RpcPacket,
  from: Peer,
  answer: (outcome: Uint8Array | number) => void,
) => void;

interface Call {
  readonly sequence: number;
  /** A digest of each fragment tells a repetition from another call with the same sequence number. */
  readonly digests: Map<number, string>;
  readonly fragments: Map<number, Uint8Array>;
  count?: number;
  state: "receiving" | "working" | "answered";
  answer: readonly Uint8Array[];
}

const rejectionOf = (code: number): Uint8Array => new ByteWriter(true).u32(code).finish();
const digestOf = (packet: RpcPacket): string =>
  `${packet.interface} ${packet.operation} ${crc32(packet.body)}`;

function repeats(packet: RpcPacket, { digests }: Call): boolean {
  const digest = digests.get(packet.fragment);
  return digest === undefined || digest === digestOf(packet);
}

/** Runs each call at most once, however often and in however many fragments it comes. */
export class RpcServer {
  private readonly calls = new Map<Uuid, Call>();

  constructor(
    private readonly log: Log,
    private readonly send: (to: Peer, packet: Uint8Array) => void,
    private readonly bootTime: number,
    private readonly handlers: ReadonlyMap<Uuid, Handler>,
  ) {}

  receive(packet: RpcPacket, from: Peer): void {
    const { type, activity, sequence } = packet;
    const known = this.calls.get(activity);
    const call = known?.sequence === sequence ? known : undefined;
    if (type !== PacketType.request && type !== PacketType.ping) return;
    if (call && type === PacketType.request && !repeats(packet, call)) return this.refuseReuse(packet, from);
    if (call?.state === "answered") return call.answer.forEach((fragment) => this.send(from, fragment));
    if (call?.state === "working") return this.reply(packet, from, PacketType.working);
    if (type === PacketType.ping) return this.reply(packet, from, PacketType.nocall);
    // This is a late copy of an earlier call. A client that restarts with the same activity counts from 0.
    if (known && sequence < known.sequence && sequence > 0)
      return this.log.warn("a call was ignored", {
        cause: `its sequence number is ${sequence}, and its activity has reached ${known.sequence}; unless it is a late copy, the controller must count on`,
      });
    const current = call ?? {
      sequence,
      digests: new Map(),
      fragments: new Map(),
      state: "receiving",
      answer: [],
    };
    remember(this.calls, activity, current, MOST_ACTIVITIES);
    current.digests.set(packet.fragment, digestOf(packet));
    const body = packet.flags & Flag.fragment ? this.collect(current, packet, from) : packet.body;
    if (body) this.run(current, { ...packet, body }, from);
  }

  /** The earlier call's answer stays stored, as that call may yet be repeated. */
  private refuseReuse(packet: RpcPacket, from: Peer): void {
    this.log.warn("a call was refused", {
      cause: `the controller has used its activity and sequence number ${packet.sequence} for another call already; it must count the sequence number up for each call`,
    });
    this.reply({ ...packet, fragment: 0 }, from, PacketType.reject, rejectionOf(Rejection.protocolError));
  }

  private collect(call: Call, packet: RpcPacket, from: Peer): Uint8Array | undefined {
    const { fragments } = call;
    const size = [...fragments.values()].reduce((sum, { length }) => sum + length, packet.body.length);
    if (packet.fragment >= MOST_FRAGMENTS || size > LARGEST_REQUEST)
      return void this.finish(call, packet, from, Rejection.protocolError);
    fragments.set(packet.fragment, packet.body);
    if (packet.flags & Flag.last) call.count = packet.fragment + 1;
    const inOrder: Uint8Array[] = [];
    for (
      let next = fragments.get(0);
      next && inOrder.length !== call.count;
      next = fragments.get(inOrder.length)
    )
      inOrder.push(next);
    if (inOrder.length === call.count) return joined(inOrder);
    if (packet.flags & Flag.noFack) return undefined;
    this.reply({ ...packet, fragment: inOrder.length - 1 }, from, PacketType.fack, fackFor(packet));
    return undefined;
  }

  private run(call: Call, request: RpcPacket, from: Peer): void {
    const handler = this.handlers.get(request.interface);
    call.state = "working";
    if (handler) handler(request, from, (outcome) => this.finish(call, request, from, outcome));
    else this.finish(call, request, from, Rejection.noSuchInterface);
  }

  private finish(call: Call, request: RpcPacket, from: Peer, outcome: Uint8Array | number): void {
    const [type, body] =
      typeof outcome === "number"
        ? [PacketType.reject, rejectionOf(outcome)]
        : [PacketType.response, outcome];
    const flags = Flag.noFack | (body.length <= LARGEST_BODY ? Flag.last : 0);
    call.state = "answered";
    call.fragments.clear();
    call.answer = fragmentsOf({ ...request, type, flags, bootTime: this.bootTime, body });
    for (const fragment of call.answer) this.send(from, fragment);
  }

  private reply(packet: RpcPacket, to: Peer, type: number, body: Uint8Array = new Uint8Array()): void {
    this.send(to, encodeRpc({ ...packet, type, flags: 0, bootTime: this.bootTime, body }));
  }
}
