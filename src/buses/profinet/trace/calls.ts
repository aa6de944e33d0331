/** Puts RPC calls together from the fragments of IP and of RPC, and pairs each answer with its request. */
import { ByteReader, Truncated, unlessTruncated } from "../../../base/byte-reader.js";
import { joined } from "../../../base/byte-writer.js";
import { readBigEndian, sameBytes } from "../../../base/bytes.js";
import { remember } from "../../../base/collections.js";
import { hex } from "../../../base/hex.js";
import { sequence } from "../../../base/math.js";
import { decodeUdp, decodeUncheckedIp, Protocol, type IpPacket } from "../stack/ip/packet.js";
import { Reassembly } from "../stack/ip/reassembly.js";
import {
  decodeArguments,
  decodeRpc,
  Flag,
  identityOf,
  Interface,
  Operation,
  PacketType,
  RPC_PORT,
  type RpcPacket,
} from "../stack/rpc/packet.js";
import type { Frame, Mac } from "../wire/ethernet.js";
import type { Context } from "./context.js";
import { Most } from "./limits.js";
import type { Station } from "./station.js";
import { nameIn, type Told } from "./words.js";

const READS = [Operation.read, Operation.readImplicit];
const NO_BLOCKS = new Uint8Array();
const OTHER_IP: Told = { text: "IP", tone: "background" };
/** A header of IP and one of UDP end here, if that of IP has no options. */
const Port = { source: 20, destination: 22 };

/** A whole request, or a whole answer. */
export interface Message {
  readonly operation: number;
  /** The operation in words, with "answer" where it is one. */
  readonly name: string;
  readonly device: Station;
  /** The controller, or the tool. */
  readonly peer: Mac;
  readonly isAnswer: boolean;
  /** It has been in the trace before. */
  readonly isAgain: boolean;
  readonly status: number;
  readonly blocks: Uint8Array;
  /** The request's blocks, unless the trace lacks them. */
  readonly asked: Uint8Array | undefined;
}

interface Fragments {
  readonly bodies: Map<number, Uint8Array>;
  count?: number;
}

interface Call {
  readonly sequence: number;
  readonly operation: number;
  readonly device: Station;
  readonly peer: Mac;
  request?: Uint8Array;
  isAnswered: boolean;
  /** A tap that has a port for each direction may record an answer before its request. */
  earlyAnswer?: Message;
  readonly fragments: Partial<Record<"request" | "answer", Fragments>>;
}

export class Calls {
  /** By activity: its latest calls, oldest first. */
  private readonly calls = new Map<string, Call[]>();
  private reassembly: Reassembly;

  constructor(
    private readonly context: Context,
    private readonly tellMessage: (message: Message) => Told,
  ) {
    this.reassembly = this.newReassembly();
  }

  tell(frame: Frame): Told {
    const packet = decodeUncheckedIp(frame.payload);
    if (!packet) {
      const isOfRpc = Object.values(Port).some(
        (offset) => readBigEndian(frame.payload, offset, 2) === RPC_PORT,
      );
      if (isOfRpc) throw new Truncated();
      return OTHER_IP;
    }
    if (packet.protocol === Protocol.icmp && packet.offset === 0)
      return { ...OTHER_IP, text: packet.payload[0] === 0 ? "ping answer" : "ICMP" };
    if (packet.protocol !== Protocol.udp) return OTHER_IP;
    const datagram = this.reassembly.add(packet);
    if (!datagram) return { text: "IP fragment", tone: "service" };
    const udp = decodeUdp(datagram);
    const rpc = udp && unlessTruncated(() => decodeRpc(udp.data));
    return rpc ? this.tellRpc(frame, packet, rpc) : OTHER_IP;
  }

  skipGap(): void {
    this.calls.clear();
    this.reassembly = this.newReassembly();
  }

  finish(): void {
    for (const call of [...this.calls.values()].flat()) this.close(call);
    if (this.reassembly.isWaiting)
      this.context.findings.problemOnce(undefined, "the trace lacks fragments of IP");
    this.skipGap();
  }

  private newReassembly(): Reassembly {
    return new Reassembly({ now: () => this.context.connections.now ?? 0 }, Most.datagrams);
  }

  private tellRpc(frame: Frame, ip: IpPacket, packet: RpcPacket): Told {
    const { type } = packet;
    const isFromClient = type === PacketType.request || type === PacketType.ping || type === PacketType.ack;
    const [client, server] = isFromClient
      ? [frame.source, frame.destination]
      : [frame.destination, frame.source];
    const key = `${client} ${server} ${packet.activity}`;
    const latest = this.calls.get(key) ?? [];
    const known = latest.findLast(({ sequence }) => sequence === packet.sequence);
    const isAnswer = type === PacketType.response;
    const isLookup = packet.interface === Interface.endpointMapper;
    if (!known && !isLookup && !packet.interface.endsWith(Interface.device.slice(8))) return OTHER_IP;
    if (type === PacketType.reject || type === PacketType.fault) {
      if (known) known.isAnswered = true;
      const code = unlessTruncated(() => new ByteReader(packet.body, packet.littleEndian).u32()) ?? 0;
      return {
        device: known?.device,
        text: `RPC ${nameIn(PacketType, type)} with ${hex(code, 8)}h`,
        tone: "bad",
      };
    }
    if (type !== PacketType.request && !isAnswer)
      return {
        device: known?.device,
        text: `RPC ${nameIn(PacketType, type)}`,
        tone: "service",
      };
    if (isLookup) return { text: `RPC endpoint lookup${isAnswer ? " answer" : ""}`, tone: "service" };

    const isNew = !known || (!isAnswer && known.operation !== packet.operation);
    const call = isNew ? this.open(packet, client, server) : known;
    if (isNew && latest.push(call) > Most.callsOfActivity)
      latest.splice(0, 1).forEach((old) => this.close(old));
    remember(this.calls, key, latest, Most.activities);
    const { operation, device, peer } = call;
    device.ip = frame.source === device.mac ? ip.source : ip.destination;
    const name = nameIn(Operation, operation) + (isAnswer ? " answer" : "");
    const body = packet.flags & Flag.fragment ? this.collect(call, isAnswer, packet) : packet.body;
    if (!body) return { device, text: `${name}, fragment ${packet.fragment}`, tone: "service" };
    const message = {
      operation,
      name,
      device,
      peer,
      isAnswer,
      ...this.take(call, isAnswer, { ...packet, body }),
    };
    const told = this.tellMessage(message);
    // The answer to a read has said all by itself.
    if (isAnswer && !call.request && !READS.includes(operation)) call.earlyAnswer ??= message;
    else if (!isAnswer && call.earlyAnswer) {
      this.tellMessage({ ...call.earlyAnswer, asked: call.request });
      call.earlyAnswer = undefined;
    }
    const again = isAnswer ? told.text : name;
    return {
      ...told,
      ...(isAnswer && { status: message.status }),
      device,
      text: message.isAgain ? `${again} (again)` : told.text,
    };
  }

  private open(packet: RpcPacket, client: Mac, server: Mac): Call {
    const isToController = packet.interface === Interface.controller;
    const device = this.context.connections.device(isToController ? client : server);
    if (!isToController) device.identity ??= identityOf(packet.object);
    const { sequence, operation } = packet;
    return {
      sequence,
      operation,
      device,
      peer: isToController ? server : client,
      isAnswered: false,
      fragments: {},
    };
  }

  private take(
    call: Call,
    isAnswer: boolean,
    packet: RpcPacket,
  ): Pick<Message, "isAgain" | "status" | "blocks" | "asked"> {
    if (!isAnswer) {
      const { blocks } = decodeArguments(packet);
      const isAgain = call.request !== undefined && sameBytes(call.request, blocks);
      if (call.request && !isAgain) call.isAnswered = false;
      call.request = blocks;
      return { isAgain, status: 0, blocks, asked: blocks };
    }
    const isAgain = call.isAnswered;
    call.isAnswered = true;
    // A refusal may end after its status.
    const status = new ByteReader(packet.body, packet.littleEndian).u32();
    const { blocks = NO_BLOCKS } =
      (status === 0 ? decodeArguments(packet) : unlessTruncated(() => decodeArguments(packet))) ?? {};
    return { isAgain, status, blocks, asked: call.request };
  }

  private collect(
    call: Call,
    isAnswer: boolean,
    { fragment, flags, body }: RpcPacket,
  ): Uint8Array | undefined {
    const side = isAnswer ? "answer" : "request";
    const fragments: Fragments = (call.fragments[side] ??= { bodies: new Map() });
    const { bodies } = fragments;
    const size = [...bodies.values()].reduce((sum, { length }) => sum + length, body.length);
    if (fragment >= Most.fragments || size > Most.bytesOfCall) {
      const limit = `${Most.fragments} fragments or ${Most.bytesOfCall} bytes`;
      return void this.context.findings.problemOnce(
        call.device.node,
        `a call of more than ${limit} is not decoded`,
      );
    }
    bodies.set(fragment, body);
    if (flags & Flag.last) fragments.count = fragment + 1;
    const inOrder = sequence(0, (fragments.count ?? 0) - 1).flatMap((number) => bodies.get(number) ?? []);
    if (inOrder.length !== fragments.count) return undefined;
    call.fragments[side] = undefined;
    return joined(inOrder);
  }

  private close({ device, operation, request, isAnswered, fragments }: Call): void {
    const { findings } = this.context;
    if (isAnswered && !request)
      findings.problemOnce(device.node, "the trace has answers whose requests it lacks");
    if (isAnswered) return;
    if (!request || fragments.answer)
      findings.problemOnce(device.node, `the trace lacks fragments of a ${nameIn(Operation, operation)}`);
    else findings.problemOnce(device.node, `the trace has no answer to a ${nameIn(Operation, operation)}`);
  }
}
