import { readBigEndian } from "../../../../base/bytes.js";
import { quote, toByteString } from "../../../../base/text.js";
import type { Changes, Written } from "../../../../storage/store.js";
import { SECOND, type Micros } from "../../../../time/clock.js";
import { flawOfSuite, formatSuite, isStationName, NAME_RULE, NO_IP } from "../../wire/addresses.js";
import type { Addressing } from "../addressing.js";
import type { Context } from "../link.js";
import { Ending, Refusal } from "../status.js";
import { DcpError, Item, itemName, type DcpBlock } from "./message.js";

const PERMANENT = 0x0001;
/** The mode is in the upper bits of a reset's qualifier. */
const ResetMode = { application: 1, communication: 2, engineering: 3, allStored: 4, device: 8 };
const SIGNAL_TIME = 3 * SECOND;

export interface Resettable {
  readonly connected: boolean;
  abort(ending: number, cause: string): void;
  /** These changes remove what the application has stored, including I&M. */
  readonly factoryReset: Changes;
  resetApplication(): void;
  /** Controllers have written these to the interface and its ports. */
  readonly settings: { readonly factoryReset: Changes; reset(): void };
}

export function unsupported(item: number): number {
  return Object.values(Item).some((known) => known >> 8 === item >> 8) ? DcpError.suboption : DcpError.option;
}

/** Carries out the blocks of a Set. */
export class DcpSetter {
  private signalEnds: Micros = -1;

  constructor(
    private readonly context: Context,
    private readonly addressing: Addressing,
    private readonly station: Resettable,
  ) {}

  get signalling(): boolean {
    return this.context.clock.now() < this.signalEnds;
  }

  set({ item, data }: DcpBlock, done: (error: number) => void): void {
    const [qualifier, value] = [readBigEndian(data, 0, 2), data.subarray(2)];
    const permanent = (qualifier & PERMANENT) !== 0;
    const stored: Written = (error) => done(error ? DcpError.resources : DcpError.none);
    try {
      if (item === Item.name) return this.rename(toByteString(value), permanent, stored);
      if (item === Item.ip || item === Item.fullIp) return this.readdress(value, permanent, stored);
      if (item === Item.reset || item === Item.factoryReset)
        return this.reset(item === Item.reset ? qualifier >> 1 : ResetMode.communication, stored);
      if (item === Item.signal) this.signal();
      else if (item !== Item.start && item !== Item.end)
        throw new Refusal(unsupported(item), "the device has no such setting");
      done(DcpError.none);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.context.log.warn("a DCP Set was refused", { setting: itemName(item), cause: error.message });
      done(error.code);
    }
  }

  private rename(name: string, permanent: boolean, done: Written): void {
    if (name !== "" && !isStationName(name))
      throw new Refusal(DcpError.notSet, `expected ${NAME_RULE}, got ${quote(name)}`);
    const isAnother = name !== this.addressing.name;
    this.addressing.set(
      { name },
      permanent,
      onSuccess(done, () => {
        if (isAnother)
          this.station.abort(
            Ending.renamed,
            "the device was renamed; give it the name in the PLC's project again",
          );
        this.context.log.info("the station name was set", { name, permanent });
      }),
    );
  }

  private readdress(value: Uint8Array, permanent: boolean, done: Written): void {
    const [address = 0, mask = 0, router = 0] = [0, 4, 8].map((offset) => readBigEndian(value, offset, 4));
    const ip = address === 0 ? NO_IP : { address, mask, gateway: router };
    const flaw = value.length < 12 ? "expected an address, a mask and a gateway" : flawOfSuite(ip);
    if (flaw) throw new Refusal(DcpError.notSet, flaw);
    if (this.station.connected && address !== this.addressing.ip.address)
      throw new Refusal(
        DcpError.inOperation,
        "a controller is connected; stop it before the address is changed",
      );
    this.addressing.set(
      { ip },
      permanent,
      onSuccess(done, () =>
        this.context.log.info("the IP address was set", { ip: formatSuite(ip), permanent }),
      ),
    );
  }

  private reset(mode: number, done: Written): void {
    const { addressing, station } = this;
    if (!Object.values(ResetMode).includes(mode))
      throw new Refusal(DcpError.suboption, `there is no reset of mode ${mode}`);
    const keepsAddress = mode === ResetMode.application || mode === ResetMode.engineering;
    const settings = mode === ResetMode.application ? undefined : station.settings;
    const finish = onSuccess(done, () => {
      settings?.reset();
      station.abort(Ending.factoryReset, "the device was reset to its factory settings; name it again");
      if (mode !== ResetMode.communication) station.resetApplication();
      this.context.log.info("the device was reset to its factory settings", { mode });
    });
    const data = mode === ResetMode.communication ? {} : station.factoryReset;
    addressing.set(keepsAddress ? {} : { name: "", ip: NO_IP }, true, finish, {
      ...data,
      ...settings?.factoryReset,
    });
  }

  private signal(): void {
    this.signalEnds = this.context.clock.now() + SIGNAL_TIME;
    this.context.log.info("a tool makes the device's LED flash");
  }
}

/** A Set that cannot be stored changes nothing, so the rest of its effect waits for the memory too. */
function onSuccess(done: Written, effect: () => void): Written {
  return (error) => {
    if (!error) effect();
    done(error);
  };
}
