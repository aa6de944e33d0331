import { ByteWriter } from "../../../../base/byte-writer.js";
import { writeBigEndian } from "../../../../base/bytes.js";
import { checksum } from "../../../../base/crc.js";
import { formatIp, formatMac } from "../../wire/addresses.js";
import { BROADCAST, EtherType, type Frame, type Mac } from "../../wire/ethernet.js";
import type { Addressing } from "../addressing.js";
import { sendFrame, type Context } from "../link.js";
import { Arp, decodeArp, encodeArp } from "./arp.js";
import { decodeIp, decodeUdp, encodeIp, encodeUdp, Protocol } from "./packet.js";
import { Reassembly } from "./reassembly.js";

/** Where a datagram came from. An answer takes the same way back, so the host needs neither routes nor an ARP cache. */
export interface Peer {
  readonly mac: Mac;
  readonly address: number;
  readonly port: number;
}

const Icmp = { echoReply: 0, echoRequest: 8 };

/** A station's own ARP, IPv4, ping and UDP, so that it never touches the addresses of the machine that it runs on. */
export class IpHost {
  onUdp: (from: Peer, port: number, data: Uint8Array) => void = () => {};
  private readonly reassembly: Reassembly;
  private nextId = 0;

  constructor(
    private readonly context: Context,
    private readonly addressing: Pick<Addressing, "ip">,
  ) {
    this.reassembly = new Reassembly(context.clock);
  }

  /** Sends a gratuitous ARP, which corrects caches that hold another device for this address. */
  announce(): void {
    const { address } = this.addressing.ip;
    if (address !== 0) this.sendArp(Arp.request, BROADCAST, 0, address);
  }

  receiveArp({ payload, source }: Frame): void {
    const { address } = this.addressing.ip;
    const arp = address === 0 ? undefined : decodeArp(payload);
    if (!arp) return;
    const { operation, senderMac, sender, target } = arp;
    if (sender === address)
      this.context.log.warn("another station has the same IP address", {
        ip: formatIp(address),
        mac: formatMac(source),
      });
    else if (operation === Arp.request && target === address)
      this.sendArp(Arp.reply, source, senderMac, sender);
  }

  receiveIp({ payload: bytes, source: mac }: Frame): void {
    const packet = decodeIp(bytes);
    if (!packet || packet.destination === 0 || packet.destination !== this.addressing.ip.address) return;
    const payload = this.reassembly.add(packet);
    const udp = payload && packet.protocol === Protocol.udp ? decodeUdp(payload) : undefined;
    if (udp) this.onUdp({ mac, address: packet.source, port: udp.sourcePort }, udp.destinationPort, udp.data);
    if (
      packet.protocol === Protocol.icmp &&
      payload?.[0] === Icmp.echoRequest &&
      payload.length >= 8 &&
      checksum(payload) === 0
    ) {
      const reply = new ByteWriter().u8(Icmp.echoReply, 0, 0, 0).bytes(payload.subarray(4)).finish();
      writeBigEndian(reply, 2, 2, checksum(reply));
      this.send({ mac, address: packet.source }, Protocol.icmp, reply);
    }
  }

  sendUdp(to: Peer, sourcePort: number, data: Uint8Array): void {
    const udp = encodeUdp(
      { sourcePort, destinationPort: to.port, data },
      this.addressing.ip.address,
      to.address,
    );
    this.send(to, Protocol.udp, udp);
  }

  private send({ mac, address }: Omit<Peer, "port">, protocol: number, payload: Uint8Array): void {
    const id = (this.nextId = (this.nextId + 1) & 0xffff);
    for (const packet of encodeIp({
      source: this.addressing.ip.address,
      destination: address,
      protocol,
      id,
      payload,
    }))
      sendFrame(this.context.link, { destination: mac, type: EtherType.ip, payload: packet });
  }

  private sendArp(operation: number, destination: Mac, targetMac: Mac, target: number): void {
    const { link } = this.context;
    const sender = this.addressing.ip.address;
    const payload = encodeArp({ operation, senderMac: link.mac, sender, targetMac, target });
    sendFrame(link, { destination, type: EtherType.arp, payload });
  }
}
