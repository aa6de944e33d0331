import { ByteReader } from "../../../../base/byte-reader.js";
import { ByteWriter, joined } from "../../../../base/byte-writer.js";
import { crc32 } from "../../../../base/crc.js";
import { hex, hexToBytes } from "../../../../base/hex.js";
import { SECOND, Ticker } from "../../../../time/clock.js";
import type { Uuid } from "../blocks.js";
import type { Peer } from "../ip/host.js";
import type { Context } from "../link.js";
import {
  encodeArguments,
  Flag,
  fragmentsOf,
  Interface,
  Operation,
  PacketType,
  type RpcPacket,
} from "./packet.js";
import { Rejection } from "./server.js";

const REPEAT_TIME = SECOND;
/** This is ample for the answer, which is one control block. */
const ROOM = 1024;

/** Makes the device's only call, ApplicationReady, and repeats it until it is answered or given up. */
export class RpcClient {
  private readonly repeat: Ticker;
  private calls = 0;
  private open:
    | { readonly activity: Uuid; readonly send: () => void; readonly answered: (status: number) => void }
    | undefined;

  /** @param bootTime Tells this boot's calls from those of an earlier one, whose answers a controller may have kept. */
  constructor(
    private readonly context: Context,
    private readonly bootTime: number,
    private readonly send: (to: Peer, packet: Uint8Array) => void,
  ) {
    this.repeat = new Ticker(context.clock, () => this.open?.send());
  }

  /** The activity's UUID depends on the connection's too, because a restarted process counts its boots anew. */
  control(
    to: Peer,
    object: Uuid,
    connection: Uuid,
    blocks: Uint8Array,
    answered: (status: number) => void,
  ): void {
    const unique = crc32(
      joined([hexToBytes(connection), blocks, new ByteWriter().u32(this.bootTime).finish()]),
    );
    const activity = `${hex(unique, 8)}${hex(++this.calls & 0xffff, 4)}10108000${hex(this.context.link.mac, 12)}`;
    const body = encodeArguments({ first: ROOM + blocks.length, blocks }, ROOM + blocks.length);
    const header = {
      object,
      interface: Interface.controller,
      activity,
      bootTime: 0,
      interfaceVersion: 1,
      sequence: 0,
    };
    const packets = fragmentsOf({
      ...header,
      type: PacketType.request,
      flags: Flag.idempotent,
      operation: Operation.control,
      body,
    });
    this.open = { activity, answered, send: () => packets.forEach((packet) => this.send(to, packet)) };
    this.open.send();
    this.repeat.start(REPEAT_TIME);
  }

  /** The answer comes from a port other than the one called, so it is matched by its activity alone. */
  receive(packet: RpcPacket): void {
    const { open } = this;
    const isRefusal = packet.type === PacketType.reject || packet.type === PacketType.fault;
    if (
      packet.activity !== open?.activity ||
      packet.sequence !== 0 ||
      (packet.type !== PacketType.response && !isRefusal)
    )
      return;
    const status = new ByteReader(packet.body, packet.littleEndian).u32();
    this.giveUp();
    open.answered(isRefusal ? status || Rejection.protocolError : status);
  }

  giveUp(): void {
    this.open = undefined;
    this.repeat.stop();
  }
}
