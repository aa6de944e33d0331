import type { Log } from "../../../base/log.js";
import type { Eeprom } from "../../../storage/eeprom.js";
import type { Changes, Json, Written } from "../../../storage/store.js";
import { flawOfSuite, formatSuite, isStationName, NO_IP, type IpSuite } from "../wire/addresses.js";

interface Address {
  readonly name: string;
  readonly ip: IpSuite;
}

/** A station's name and IP address: those in effect, and those for the next boot. */
export class Addressing {
  name = "";
  ip = NO_IP;
  onChange: () => void = () => {};

  /** @param delivered The address applies until another is stored. */
  constructor(
    private readonly eeprom: Eeprom,
    private readonly delivered: Address,
  ) {}

  load(): void {
    const [name, ip] = ["stationName", "ip"].map((key) => this.eeprom.get(key));
    this.name = typeof name === "string" && (name === "" || isStationName(name)) ? name : this.delivered.name;
    const [address = 0, mask = 0, gateway = 0] = Array.isArray(ip)
      ? ip.map((part) => Number(part) >>> 0)
      : [];
    this.ip =
      Array.isArray(ip) && !flawOfSuite({ address, mask, gateway })
        ? { address, mask, gateway }
        : this.delivered.ip;
  }

  /** Runs when the process starts. The user's settings fill in what a controller has left empty. */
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
    // No master waits for these, and the first boot needs them, so they hold even where they cannot be stored.
    const filled = { ...(name && !this.name && { name }), ...(ip.address && !this.ip.address && { ip }) };
    Object.assign(this, filled);
    this.set(filled, true, () => {});
  }

  /**
   * The name and address take effect once they are stored, together with `alongside`. After a Set that is not
   * permanent, the next boot has none.
   */
  set({ name, ip }: Partial<Address>, permanent: boolean, done: Written, alongside: Changes = {}): void {
    const { eeprom, delivered } = this;
    const changes: Record<string, Json | undefined> = { ...alongside };
    // A controller sets the address at every start, which should not wear the memory out.
    const keep = (key: string, value: Json, asDelivered: Json): void => {
      if (eeprom.isWriting || JSON.stringify(eeprom.get(key) ?? asDelivered) !== JSON.stringify(value))
        changes[key] = value;
    };
    if (name !== undefined) keep("stationName", permanent ? name : "", delivered.name);
    if (ip) keep("ip", recordOf(permanent ? ip : NO_IP), recordOf(delivered.ip));
    const finish: Written = (error) => {
      if (!error) {
        this.name = name ?? this.name;
        this.ip = ip ?? this.ip;
        this.onChange();
      }
      done(error);
    };
    if (Object.keys(changes).length > 0) eeprom.commit(changes, finish);
    else finish();
  }
}

const recordOf = ({ address, mask, gateway }: IpSuite): number[] => [address, mask, gateway];
