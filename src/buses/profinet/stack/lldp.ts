import { ByteReader } from "../../../base/byte-reader.js";
import { ByteWriter } from "../../../base/byte-writer.js";
import { readBigEndian } from "../../../base/bytes.js";
import { bytesToHex } from "../../../base/hex.js";
import { toByteString } from "../../../base/text.js";
import { SECOND, Ticker, type Micros } from "../../../time/clock.js";
import { formatMac } from "../wire/addresses.js";
import { EtherType, LLDP_GROUP, type Frame, type Mac } from "../wire/ethernet.js";
import type { Addressing } from "./addressing.js";
import type { Application } from "./application.js";
import { sendFrame, type Context } from "./link.js";
import { systemDescription } from "./system-description.js";

const PERIOD = 5 * SECOND;
const TIME_TO_LIVE_SECONDS = 20;
const Tlv = { end: 0, chassis: 1, port: 2, timeToLive: 3, management: 8, organisation: 127 };
const Subtype = { chassisMac: 4, local: 7 };
const Extension = { portStatus: 0x000ecf_02, chassisMac: 0x000ecf_05, phy: 0x00120f_01 };
/** The ports report 100 Mbit/s at full duplex, whatever the host's interface has. */
export const MAU_TYPE = 0x10;
const AUTONEGOTIATION = { supportedAndOn: 0x03, advertised: 0x6c00 };
export const portName = (number: number): string => `port-${`${number}`.padStart(3, "0")}`;

export interface Neighbour {
  readonly chassis: string;
  readonly port: string;
  readonly mac: Mac;
  readonly seconds: number;
}

export function decodeLldp({ payload, source }: Frame): Neighbour | undefined {
  const reader = new ByteReader(payload);
  const values = new Map<number, Uint8Array>();
  while (reader.left >= 2 && !values.has(Tlv.end)) {
    const head = reader.u16();
    values.set(head >> 9, reader.bytes(head & 0x1ff));
  }
  const textOf = (value: Uint8Array): string =>
    value[0] === Subtype.local
      ? toByteString(value.subarray(1, 256))
      : bytesToHex(value.subarray(1, 7)).replace(/..(?!$)/g, "$&-");
  const [chassis, port, life] = [Tlv.chassis, Tlv.port, Tlv.timeToLive].map((type) => values.get(type));
  return (
    chassis &&
    port &&
    life && { chassis: textOf(chassis), port: textOf(port), mac: source, seconds: readBigEndian(life, 0, 2) }
  );
}

/** Announces the station on port 1, and remembers the neighbour there. Port 2 has no link. */
export class Lldp {
  /**
   * A controller may ask for the form of PROFINET 2.2, in which the port's name stands alone and the
   * station's name is the chassis ID.
   */
  legacyForm = false;
  /** A controller may make the port a boundary, which no announcement crosses. */
  isBoundary = false;
  private heard: (Neighbour & { readonly until: Micros }) | undefined;
  private readonly ticker: Ticker;

  constructor(
    private readonly context: Context & { readonly application: Application },
    private readonly addressing: Addressing,
  ) {
    this.ticker = new Ticker(context.clock, () => this.send());
  }

  get neighbour(): Neighbour | undefined {
    return this.heard && this.context.clock.now() < this.heard.until ? this.heard : undefined;
  }

  /** A controller finds a replacement device, which has no name yet, by this alias. */
  get alias(): string | undefined {
    const { neighbour } = this;
    return (
      neighbour && (neighbour.port.includes(".") ? neighbour.port : `${neighbour.port}.${neighbour.chassis}`)
    );
  }

  get stationName(): string {
    return this.addressing.name || formatMac(this.context.link.mac).replaceAll(":", "-").toUpperCase();
  }

  /** Sends an announcement at once, and then periodically. */
  announce(): void {
    this.send();
    this.ticker.start(PERIOD);
  }

  stop(): void {
    this.ticker.stop();
  }

  receive(frame: Frame): void {
    const neighbour = decodeLldp(frame);
    if (neighbour)
      this.heard = { ...neighbour, until: this.context.clock.now() + neighbour.seconds * SECOND };
  }

  private send(): void {
    if (this.isBoundary) return;
    const { link, application } = this.context;
    const { name, ip } = this.addressing;
    const chassis = this.legacyForm ? name : systemDescription(application.identity, application.serial);
    const frame = new ByteWriter();
    const add = (type: number, fill: (value: ByteWriter) => unknown): void => {
      const value = new ByteWriter();
      fill(value);
      frame.u16((type << 9) | value.length).bytes(value.finish());
    };
    add(Tlv.chassis, (value) =>
      chassis ? value.u8(Subtype.local).text(chassis) : value.u8(Subtype.chassisMac).integers(6, [link.mac]),
    );
    add(Tlv.port, (value) =>
      value.u8(Subtype.local).text(portName(1) + (this.legacyForm ? "" : `.${this.stationName}`)),
    );
    add(Tlv.timeToLive, (value) => value.u16(TIME_TO_LIVE_SECONDS));
    // The management address is of IPv4, at interface index 1, with no object identifier.
    if (ip.address !== 0) add(Tlv.management, (value) => value.u8(5, 1).u32(ip.address).u8(2).u32(1).u8(0));
    add(Tlv.organisation, (value) => value.u32(Extension.portStatus, 0));
    add(Tlv.organisation, (value) => value.u32(Extension.chassisMac).integers(6, [link.mac]));
    add(Tlv.organisation, (value) =>
      value.u32(Extension.phy).u8(AUTONEGOTIATION.supportedAndOn).u16(AUTONEGOTIATION.advertised, MAU_TYPE),
    );
    add(Tlv.end, () => {});
    sendFrame(link, { destination: LLDP_GROUP, type: EtherType.lldp, payload: frame.finish() });
  }
}
