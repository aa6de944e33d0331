import type { Log } from "../../../base/log.js";
import type { Eeprom } from "../../../storage/eeprom.js";
import type { Json, Written } from "../../../storage/store.js";
import { flawOfSuite, formatSuite, isStationName, NO_IP, type IpSuite } from "../wire/addresses.js";

/** A station's name and IP address: those in effect, and those for the next boot. */
export class Addressing {
  name = "";
  ip = NO_IP;
  onChange: () => void = () => {};

  /** @param delivered What holds until something is stored. */
  constructor(
    private readonly eeprom: Eeprom,
    private readonly delivered: { readonly name: string; readonly ip: IpSuite },
  ) {}

  load(): void {
    const [name, ip] = ["stationName", "ip"].map((key) => this.eeprom.store.get(key));
    this.name = typeof name === "string" && (name === "" || isStationName(name)) ? name : this.delivered.name;
    const [address = 0, mask = 0, gateway = 0] = Array.isArray(ip)
      ? ip.map((part) => Number(part) >>> 0)
      : [];
    this.ip =
      Array.isArray(ip) && !flawOfSuite({ address, mask, gateway })
        ? { address, mask, gateway }
        : this.delivered.ip;
  }

  /** At the start of the process: what the user has given fills what a controller has left empty. */
  commission(log: Log): void {
    const { name, ip } = this.delivered;
    const isOverruled =
      (name && this.name && name !== this.name) ||
      (ip.address && this.ip.address && ip.address !== this.ip.address);
    if (isOverruled)
      log.info("the stored name and address win over the flags", {
        name: this.name,
        ip: formatSuite(this.ip),
      });
    if (name && !this.name) this.setName(name, true, () => {});
    if (ip.address && !this.ip.address) this.setIp(ip, true, () => {});
  }

  /** After a Set that is not permanent, the next boot has none. */
  setName(name: string, permanent: boolean, done: Written): void {
    this.name = name;
    this.keep("stationName", permanent ? name : "", this.delivered.name, done);
  }

  setIp(ip: IpSuite, permanent: boolean, done: Written): void {
    const asRecord = ({ address, mask, gateway }: IpSuite): number[] => [address, mask, gateway];
    this.ip = ip;
    this.keep("ip", asRecord(permanent ? ip : NO_IP), asRecord(this.delivered.ip), done);
  }

  /** A controller sets the address at every start, which should not wear the memory out. */
  private keep(key: string, value: Json, delivered: Json, done: Written): void {
    this.onChange();
    if (JSON.stringify(this.eeprom.store.latest(key) ?? delivered) === JSON.stringify(value)) done();
    else this.eeprom.commit({ [key]: value }, done);
  }
}
