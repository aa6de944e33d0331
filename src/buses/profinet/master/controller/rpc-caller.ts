import { ByteReader } from "../../../../base/byte-reader.js";
import { joined } from "../../../../base/byte-writer.js";
import { hex } from "../../../../base/hex.js";
import { Mutex } from "../../../../time/mutex.js";
import type { Task } from "../../../../time/task.js";
import type { Uuid } from "../../stack/blocks.js";
import type { Peer } from "../../stack/ip/host.js";
import {
  decodeArguments,
  encodeArguments,
  encodeRpc,
  fackFor,
  Flag,
  fragmentsOf,
  Interface,
  objectOf,
  PacketType,
  RPC_PORT,
  type RpcPacket,
} from "../../stack/rpc/packet.js";
import { describeStatus } from "../../stack/status.js";
import type { Identified } from "./dcp-client.js";
import type { ControllerContext } from "./link.js";
import type { RpcEndpoint } from "./rpc-endpoint.js";
import type { Step } from "./step.js";

/** The room for an answer's blocks. Every device must handle so much, and p-net handles little more. */
export const LARGEST_ANSWER = 4132;
const MOST_FRAGMENTS = 64;
const USUAL_TRIES = 3;

/** A device that can be called. */
export interface Callee {
  readonly context: ControllerContext;
  readonly endpoint: RpcEndpoint;
  /** It has the present IP address, which may be a lent one. */
  readonly station: Identified;
  step(name: string): Step;
}

/** One activity of connectionless RPC: calls to one device, one at a time, each repeated until it is answered. */
export class RpcCaller {
  private readonly activity: Uuid;
  private readonly mutex = new Mutex();
  private sequence = 0;

  constructor(
    private readonly callee: Callee,
    private readonly limit = callee.context.timeLimit(),
  ) {
    this.activity = callee.context.link.newUuid();
  }

  /** Gives the blocks of the answer. A status other than 0 is a refusal, with that status as its code. */
  *call(step: Step, operation: number, blocks: Uint8Array, tries = USUAL_TRIES): Task<Uint8Array> {
    const answer = yield* this.mutex.run(this.exchange(operation, blocks, tries));
    if (!answer) throw step.silence(tries * this.limit);
    const status = step.decode(() => new ByteReader(answer.body, answer.littleEndian).u32());
    if (answer.type !== PacketType.response)
      throw step.error("refused", `RPC rejected the call with ${hex(status, 8)}h`, status);
    if (status !== 0) throw step.error("refused", `refused with ${describeStatus(status)}`, status);
    return step.decode(() => decodeArguments(answer).blocks);
  }

  private *exchange(operation: number, blocks: Uint8Array, tries: number): Task<RpcPacket | undefined> {
    const { endpoint, station } = this.callee;
    const [activity, sequence, room] = [
      this.activity,
      this.sequence++,
      Math.max(LARGEST_ANSWER, blocks.length),
    ];
    const packets = fragmentsOf({
      type: PacketType.request,
      flags: Flag.idempotent,
      object: objectOf(station, station.instance),
      interface: Interface.device,
      activity,
      bootTime: 0,
      interfaceVersion: 1,
      sequence,
      operation,
      body: encodeArguments({ first: room, blocks }, room),
    });
    const to = { mac: station.mac, address: station.ip.address, port: RPC_PORT };
    const fragments = new Fragments(endpoint);
    const pick = ({ packet, from }: { packet: RpcPacket; from: Peer }): RpcPacket | undefined => {
      if (packet.activity !== activity || packet.sequence !== sequence) return undefined;
      if (packet.type === PacketType.reject || packet.type === PacketType.fault) return packet;
      if (packet.type !== PacketType.response) return undefined;
      return packet.flags & Flag.fragment ? fragments.add(packet, from) : packet;
    };
    for (let left = tries; left > 0; left--) {
      const answer = yield* endpoint.answers.first(this.limit, pick, () =>
        packets.forEach((packet) => endpoint.send(to, packet)),
      );
      if (answer) return answer;
    }
    return undefined;
  }
}

/** The parts of one answer. */
class Fragments {
  private readonly bodies: (Uint8Array | undefined)[] = [];
  private count: number | undefined;

  constructor(private readonly endpoint: RpcEndpoint) {}

  /** Returns the answer once it is whole. */
  add(packet: RpcPacket, from: Peer): RpcPacket | undefined {
    if (packet.fragment >= MOST_FRAGMENTS) return undefined;
    this.bodies[packet.fragment] = packet.body;
    if (packet.flags & Flag.last) this.count = packet.fragment + 1;
    const inOrder: Uint8Array[] = [];
    for (let body = this.bodies[0]; body; body = this.bodies[inOrder.length]) inOrder.push(body);
    if (inOrder.length === this.count) return { ...packet, body: joined(inOrder) };
    const fack = { type: PacketType.fack, flags: 0, fragment: inOrder.length - 1, body: fackFor(packet) };
    if (!(packet.flags & Flag.noFack)) this.endpoint.send(from, encodeRpc({ ...packet, ...fack }));
    return undefined;
  }
}
