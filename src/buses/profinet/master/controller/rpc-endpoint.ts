import { ByteReader, unlessTruncated } from "../../../../base/byte-reader.js";
import { Signal } from "../../../../time/signal.js";
import { BlockType, readBlocks, readUuid, RESPONSE, type Block, type Uuid } from "../../stack/blocks.js";
import { IpHost, type Peer } from "../../stack/ip/host.js";
import { controlBlock, ControlCommand } from "../../stack/relation.js";
import {
  decodeArguments,
  decodeRpc,
  encodeArguments,
  Interface,
  Operation,
  RPC_PORT,
  type RpcPacket,
} from "../../stack/rpc/packet.js";
import { Rejection, RpcServer, type Handler } from "../../stack/rpc/server.js";
import { Cause, Refusal, Service } from "../../stack/status.js";
import type { IpSuite } from "../../wire/addresses.js";
import { EtherType } from "../../wire/ethernet.js";
import type { ControllerContext } from "./link.js";

const CLIENT_PORT = 49_152;
const BOOT_TIME = 1;

/** The controller at one IP address. It carries calls to devices, and answers their ApplicationReady. */
export class RpcEndpoint {
  readonly answers: Signal<{ readonly packet: RpcPacket; readonly from: Peer }>;
  /** By ARUUID: who hears the blocks of an ApplicationReady. */
  readonly awaitingReady = new Map<Uuid, (blocks: readonly Block[]) => void>();
  readonly close: () => void;
  private readonly host: IpHost;

  constructor(
    context: ControllerContext,
    readonly ip: IpSuite,
  ) {
    const host = (this.host = new IpHost(context, { ip }));
    const handlers = new Map([[Interface.controller, this.control]]);
    const server = new RpcServer(
      context.log,
      (to, packet) => host.sendUdp(to, RPC_PORT, packet),
      BOOT_TIME,
      handlers,
    );
    this.answers = new Signal(context.clock);
    host.onUdp = (from, port, data) => {
      const packet = port === RPC_PORT || port === CLIENT_PORT ? decodeRpc(data) : undefined;
      if (packet && port === RPC_PORT) server.receive(packet, from);
      else if (packet) this.answers.emit({ packet, from });
    };
    this.close = context.link.frames.listen((frame) =>
      unlessTruncated(() => {
        if (frame.type === EtherType.ip) host.receiveIp(frame);
        else if (frame.type === EtherType.arp) host.receiveArp(frame);
      }),
    );
    // A device may still know this address from an earlier master, with another MAC address.
    host.announce();
  }

  send(to: Peer, packet: Uint8Array): void {
    this.host.sendUdp(to, CLIENT_PORT, packet);
  }

  private readonly control: Handler = (request, _from, answer) => {
    if (request.operation !== Operation.control) return answer(Rejection.noSuchOperation);
    const { first: room, blocks: bytes } = decodeArguments(request);
    const [first, ...others] = readBlocks(new ByteReader(bytes));
    const refuse = (cause: number): void =>
      answer(
        encodeArguments(
          { first: new Refusal(cause, "").statusFor(Service.control), blocks: new Uint8Array() },
          room,
        ),
      );
    if (first?.type !== BlockType.applicationReady) return refuse(Cause.unknownBlocks);
    const connection = { uuid: readUuid(first.body.skip(2)), sessionKey: first.body.u16() };
    const hear = this.awaitingReady.get(connection.uuid);
    if (!hear) return refuse(Cause.unknownConnection);
    const blocks = controlBlock(BlockType.applicationReady | RESPONSE, connection, ControlCommand.done);
    answer(encodeArguments({ first: 0, blocks }, room));
    hear(others);
  };
}
