import { unlessTruncated } from "../../../../base/byte-reader.js";
import { sequence } from "../../../../base/math.js";
import { MILLISECOND } from "../../../../time/clock.js";
import { Mutex } from "../../../../time/mutex.js";
import type { Task } from "../../../../time/task.js";
import { Arp, decodeArp, encodeArp } from "../../stack/ip/arp.js";
import { sendFrame } from "../../stack/link.js";
import { flawOfSuite, formatIp, formatMac, formatSuite, type IpSuite } from "../../wire/addresses.js";
import { BROADCAST, EtherType, type Frame, type Mac } from "../../wire/ethernet.js";
import type { ControllerContext } from "./link.js";
import { RpcEndpoint } from "./rpc-endpoint.js";
import type { Step } from "./step.js";

const PROBES = 2;
const PROBE_TIME = 100 * MILLISECOND;
/** So many addresses are probed together, and so many in all. */
const Candidates = { atOnce: 4, most: 32, considered: 1024 };
/** 169.254.1.0 to 169.254.254.255, which RFC 3927 keeps for hosts that pick an address by probing. */
const LinkLocal = { first: 0xa9fe_0100, subnets: 254, mask: 0xffff_ff00 };

interface Subnet {
  readonly claiming: Mutex;
  users: number;
  endpoint?: RpcEndpoint;
}

/** The IP addresses that the controller takes: one of its own in each subnet, and those that it lends to devices. */
export class Addresses {
  private readonly subnets = new Map<string, Subnet>();
  private readonly taken = new Set<number>();

  constructor(private readonly context: ControllerContext) {}

  /** Gives the controller an address beside a device's, until each `join` has had its `leave`. */
  *join(device: IpSuite, step: Step): Task<RpcEndpoint> {
    const flaw = flawOfSuite({ ...device, gateway: 0 });
    if (flaw) throw step.error("nonsense", flaw);
    const subnet = this.subnets.get(keyOf(device)) ?? { claiming: new Mutex(), users: 0 };
    this.subnets.set(keyOf(device), subnet);
    subnet.users++;
    try {
      return yield* subnet.claiming.run(this.endpointIn(subnet, device, step));
    } catch (error) {
      this.leave(device);
      throw error;
    }
  }

  leave(device: IpSuite): void {
    const subnet = this.subnets.get(keyOf(device));
    if (!subnet || --subnet.users > 0) return;
    this.subnets.delete(keyOf(device));
    if (!subnet.endpoint) return;
    subnet.endpoint.close();
    this.giveBack(subnet.endpoint.ip);
  }

  /** Reserves `wanted`, or else a link-local address, for a device that has none. */
  *borrow(wanted: IpSuite | undefined, device: Mac, step: Step): Task<IpSuite> {
    const address = LinkLocal.first + 0x100 * (this.context.link.mac % LinkLocal.subnets);
    if (!wanted) return yield* this.claim({ address, mask: LinkLocal.mask, gateway: 0 }, step);
    yield* this.requireFree(wanted, device, step);
    this.taken.add(wanted.address);
    return wanted;
  }

  giveBack({ address }: IpSuite): void {
    this.taken.delete(address);
  }

  /** `device` is the one that is to get it, and may have it already. */
  *requireFree({ address }: IpSuite, device: Mac, step: Step): Task {
    const holder =
      (yield* this.probe([address], device)).get(address) ??
      (this.taken.has(address) ? this.context.link.mac : undefined);
    if (holder !== undefined)
      throw step.error("busy", `${formatIp(address)} is in use by ${formatMac(holder)}; choose another`);
  }

  private *endpointIn(subnet: Subnet, device: IpSuite, step: Step): Task<RpcEndpoint> {
    return (subnet.endpoint ??= new RpcEndpoint(this.context, yield* this.claim(device, step)));
  }

  /** Plants number their stations from the bottom of a subnet, so this begins near its top. */
  private *claim({ address, mask, gateway }: IpSuite, step: Step): Task<IpSuite> {
    const [network, hosts] = [(address & mask) >>> 0, (~mask >>> 0) - 1];
    const start = this.context.link.mac % Candidates.most;
    const candidates = sequence(0, Math.min(hosts, Candidates.considered) - 1)
      .map((i) => network + hosts - ((start + i) % hosts))
      .filter((each) => each !== address && each !== gateway);
    const isUnclaimed = (each: number): boolean => !this.taken.has(each);
    for (let probed = 0; probed < Candidates.most; probed += Candidates.atOnce) {
      const some = candidates.filter(isUnclaimed).slice(probed, probed + Candidates.atOnce);
      if (some.length === 0) break;
      // They are reserved meanwhile, so that a second connection probes others.
      for (const each of some) this.taken.add(each);
      let free: number | undefined;
      try {
        const holders = yield* this.probe(some);
        free = some.find((each) => !holders.has(each));
      } finally {
        for (const each of some) if (each !== free) this.taken.delete(each);
      }
      if (free !== undefined) return { address: free, mask, gateway: 0 };
    }
    throw step.error(
      "busy",
      `no free address was found in ${formatSuite({ address: network, mask, gateway })}`,
    );
  }

  /** RFC 5227: a probe has no sender's address, and another's probe for the same address counts as its use. */
  private *probe(addresses: readonly number[], except?: Mac): Task<Map<number, Mac>> {
    const { link } = this.context;
    const holders = new Map<number, Mac>();
    const note = ({ type, source, payload }: Frame): undefined => {
      const arp =
        type === EtherType.arp && source !== except ? unlessTruncated(() => decodeArp(payload)) : undefined;
      const claimed = arp && (arp.sender || arp.target);
      if (claimed && addresses.includes(claimed)) holders.set(claimed, source);
    };
    const send = (): void => {
      for (const target of addresses) {
        const payload = encodeArp({
          operation: Arp.request,
          senderMac: link.mac,
          sender: 0,
          targetMac: 0,
          target,
        });
        sendFrame(link, { destination: BROADCAST, type: EtherType.arp, payload });
      }
    };
    for (let probes = 0; probes < PROBES; probes++)
      yield* link.frames.first(this.context.timeLimit(PROBE_TIME), note, send);
    return holders;
  }
}

const keyOf = ({ address, mask }: IpSuite): string => `${address & mask} ${mask}`;
