import { ByteWriter } from "../base/byte-writer.js";
import { writeBigEndian } from "../base/bytes.js";
import { checksum } from "../base/crc.js";
import { IPV4_HEADER_SIZE, IpProtocol } from "./ip.js";
import { TCP_HEADER_SIZE, TcpFlag } from "./tcp.js";

/** In 192.0.2.0/24, which RFC 5737 keeps for examples. */
const Address = { client: 0xc000_0201, server: 0xc000_0202 };
const DYNAMIC_PORTS = { first: 0xc000, count: 0x4000 };
const [VERSION_AND_SIZE, DONT_FRAGMENT, TIME_TO_LIVE, WINDOW] = [0x45, 0x4000, 64, 0xffff];

interface Side {
  readonly address: number;
  readonly port: number;
  sequence: number;
}

/** Makes up the packets of one TCP connection, as raw IP, for traffic of which only the messages are known. */
export class Conversation {
  private readonly client: Side;
  private readonly server: Side;

  /** @param number Tells it from the other connections in the capture. */
  constructor(
    number: number,
    serverPort: number,
    private readonly write: (packet: Uint8Array) => void,
  ) {
    const port = DYNAMIC_PORTS.first + (number % DYNAMIC_PORTS.count);
    const client = (this.client = { address: Address.client, port, sequence: number });
    const server = (this.server = { address: Address.server, port: serverPort, sequence: number });
    this.send(client, server, TcpFlag.syn);
    this.send(server, client, TcpFlag.syn | TcpFlag.ack);
    this.send(client, server, TcpFlag.ack);
  }

  request(data: Uint8Array): void {
    this.send(this.client, this.server, TcpFlag.push | TcpFlag.ack, data);
  }

  response(data: Uint8Array): void {
    this.send(this.server, this.client, TcpFlag.push | TcpFlag.ack, data);
  }

  close(): void {
    this.send(this.client, this.server, TcpFlag.fin | TcpFlag.ack);
    this.send(this.server, this.client, TcpFlag.fin | TcpFlag.ack);
    this.send(this.client, this.server, TcpFlag.ack);
  }

  private send(from: Side, to: Side, flags: number, data: Uint8Array = new Uint8Array()): void {
    const size = TCP_HEADER_SIZE + data.length;
    const packet = new ByteWriter()
      .u8(VERSION_AND_SIZE, 0)
      .u16(IPV4_HEADER_SIZE + size, 0, DONT_FRAGMENT)
      .u8(TIME_TO_LIVE, IpProtocol.tcp, 0, 0)
      .u32(from.address, to.address)
      .u16(from.port, to.port)
      .u32(from.sequence, flags & TcpFlag.ack ? to.sequence : 0)
      .u8((TCP_HEADER_SIZE / 4) << 4, flags)
      .u16(WINDOW, 0, 0)
      .bytes(data)
      .finish();
    const [header, segment] = [packet.subarray(0, IPV4_HEADER_SIZE), packet.subarray(IPV4_HEADER_SIZE)];
    writeBigEndian(header, 10, 2, checksum(header));
    writeBigEndian(segment, 16, 2, checksum(segment, from.address + to.address + IpProtocol.tcp + size));
    from.sequence += flags & (TcpFlag.syn | TcpFlag.fin) ? 1 : data.length;
    this.write(packet);
  }
}
