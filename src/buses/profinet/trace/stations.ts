import type { KnownDevices } from "../../../fieldbus/trace.js";
import type { Description } from "../description/description.js";
import { formatMac } from "../wire/addresses.js";
import type { Mac } from "../wire/ethernet.js";
import { Most } from "./limits.js";
import { Station } from "./station.js";

const MAC_SPELLING = /^[\da-f]{2}([:.-]?[\da-f]{2}){5}$/i;

export class Stations {
  private readonly byMac = new Map<Mac, Station>();

  /** @param builtIn Gives the descriptions by which a device is recognised. */
  constructor(
    private readonly known: KnownDevices<Description>,
    private readonly builtIn: () => readonly Description[],
    private readonly overflow: () => void,
  ) {}

  get devices(): Station[] {
    return [...this.byMac.values()].filter(({ isDevice }) => isDevice);
  }

  find(mac: Mac): Station | undefined {
    return this.byMac.get(mac);
  }

  /** Beyond the limit, a station is forgotten with its frame. */
  at(mac: Mac): Station {
    const station = this.byMac.get(mac) ?? new Station(mac);
    if (this.byMac.size < Most.stations) this.byMac.set(mac, station);
    else if (!this.byMac.has(mac)) this.overflow();
    return station;
  }

  /** A device that the frames have shown to be one, or that the user has named. */
  deviceAt(mac: Mac): Station | undefined {
    const station = this.find(mac);
    if (station?.isDevice) return station;
    return this.given(station ?? new Station(mac)) && Object.assign(this.at(mac), { isDevice: true });
  }

  /** A name belongs to the station that had it last, as when a device is replaced. */
  rename(station: Station, name: string): void {
    if (station.name === name) return;
    station.name = name;
    if (this.byMac.delete(station.mac)) this.byMac.set(station.mac, station);
  }

  nodeNamed(name: string): string | undefined {
    const wanted = name.toLowerCase();
    const named = [...this.byMac.values()].findLast(
      (each) => each.name !== "" && each.name.toLowerCase() === wanted,
    );
    return named?.node ?? nodeSpelled(name);
  }

  descriptionOf(device: Station): Description | undefined {
    const { others } = this.known;
    const fits = (each: Description): boolean => hasIdentityOf(device, each);
    return this.given(device) ?? (others && fits(others) ? others : (this.builtIn().find(fits) ?? others));
  }

  private given({ node, name }: Station): Description | undefined {
    for (const [address, description] of this.known.nodes ?? [])
      if (address === name || nodeSpelled(`${address}`) === node) return description;
    return undefined;
  }
}

export const hasIdentityOf = ({ identity }: Station, { vendorId, deviceId }: Description): boolean =>
  identity?.vendorId === vendorId && identity.deviceId === deviceId;

function nodeSpelled(text: string): string | undefined {
  return MAC_SPELLING.test(text) ? formatMac(parseInt(text.replace(/[:.-]/g, ""), 16)) : undefined;
}
