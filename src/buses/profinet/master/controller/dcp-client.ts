import { ByteReader, unlessTruncated } from "../../../../base/byte-reader.js";
import { ByteWriter } from "../../../../base/byte-writer.js";
import { byteAt, readBigEndian } from "../../../../base/bytes.js";
import { fromByteString } from "../../../../base/text.js";
import { MILLISECOND, SECOND, type Micros } from "../../../../time/clock.js";
import type { Task } from "../../../../time/task.js";
import { INSTANCE } from "../../stack/application.js";
import {
  DCP_REFUSALS,
  DcpError,
  DcpFrameId,
  DcpService,
  DcpType,
  decodeDcp,
  encodeDcp,
  IO_DEVICE,
  Item,
  itemName,
  type DcpBlock,
  type DcpMessage,
} from "../../stack/dcp/message.js";
import { sendFrame } from "../../stack/link.js";
import { formatMac, NO_IP, type IpSuite } from "../../wire/addresses.js";
import { DCP_GROUP, EtherType, isGroup, type Frame, type Mac } from "../../wire/ethernet.js";
import type { ControllerContext } from "./link.js";
import { Step } from "./step.js";

/** Devices spread their answers over 10 ms times the factor. */
const Scan = { factor: 40, time: 900 * MILLISECOND, most: 1024 };
const TRIES = 3;
const RETRY_TIME = 500 * MILLISECOND;
/** After the first answer to a name, a second device of that name has so long to show itself. */
const NAMESAKE_TIME = 50 * MILLISECOND;
const NO_DATA = new Uint8Array();

/** What DCP tells of a device. */
export interface Identified {
  readonly mac: Mac;
  /** Empty where it has none. */
  readonly name: string;
  readonly ip: IpSuite;
  readonly vendorId: number;
  readonly deviceId: number;
  readonly instance: number;
  readonly stationType: string | undefined;
  readonly isDevice: boolean;
}

export type DcpRequest = Pick<DcpMessage, "frameId" | "service" | "spread" | "blocks">;
type Answer = DcpMessage & { readonly source: Mac };

export const labelOf = ({ name, mac }: Pick<Identified, "name" | "mac">): string => name || formatMac(mac);

export const nameBlock = (name: string, isPermanent: boolean): DcpBlock => ({
  item: Item.name,
  data: new ByteWriter().u16(Number(isPermanent)).text(name).finish(),
});

export const ipBlock = ({ address, mask, gateway }: IpSuite, isPermanent: boolean): DcpBlock => ({
  item: Item.ip,
  data: new ByteWriter().u16(Number(isPermanent)).u32(address, mask, gateway).finish(),
});

export function identifyRequest(
  filter: DcpBlock = { item: Item.all, data: NO_DATA },
  spread = 1,
): DcpRequest {
  return { frameId: DcpFrameId.identify, service: DcpService.identify, spread, blocks: [filter] };
}

export function setRequest(block: DcpBlock): DcpRequest {
  return { frameId: DcpFrameId.getSet, service: DcpService.set, spread: 0, blocks: [block] };
}

/** Finds devices, and sets their names and addresses. */
export class DcpClient {
  private xid = 0;

  constructor(private readonly context: ControllerContext) {}

  /** Every station, controllers too, in the order of their MAC addresses. */
  *identifyAll(): Task<Identified[]> {
    const { send, answerIn } = this.transaction(DCP_GROUP, identifyRequest(undefined, Scan.factor));
    const found = new Map<Mac, Identified>();
    const note = (frame: Frame): true | undefined => {
      const answer = answerIn(frame);
      const station = answer && unlessTruncated(() => identifiedBy(answer));
      return (station && found.set(station.mac, station).size >= Scan.most) || undefined;
    };
    yield* this.context.link.frames.first(this.context.timeLimit(Scan.time), note, send);
    return [...found.values()].sort((a, b) => a.mac - b.mac);
  }

  *identify(name: string): Task<Identified> {
    const step = new Step(name, "DCP Identify");
    const transaction = this.transaction(
      DCP_GROUP,
      identifyRequest({ item: Item.name, data: fromByteString(name) }),
    );
    const named = (frame: Frame): Identified | undefined => {
      const answer = transaction.answerIn(frame);
      const station = answer && step.decode(() => identifiedBy(answer));
      return station?.name === name ? station : undefined;
    };
    const first = yield* this.repeated(step, named, transaction.send);
    const namesake = yield* this.context.link.frames.first(this.context.timeLimit(NAMESAKE_TIME), (frame) =>
      frame.source === first.mac ? undefined : named(frame),
    );
    if (!namesake) return first;
    const macs = [first, namesake].map(({ mac }) => formatMac(mac)).join(" and ");
    throw step.error("busy", `${macs} both have that name; choose one by its MAC address`);
  }

  *get(mac: Mac): Task<Identified> {
    const step = new Step(formatMac(mac), "DCP Get");
    const items = [Item.name, Item.ip, Item.ids, Item.stationType, Item.instance];
    const blocks = items.map((item) => ({ item, data: NO_DATA }));
    const { send, answerIn } = this.transaction(mac, {
      frameId: DcpFrameId.getSet,
      service: DcpService.get,
      spread: 0,
      blocks,
    });
    const answer = yield* this.repeated(step, answerIn, send);
    // A device that did not tell its name or address must not be taken for one that has none.
    const station = step.decode(() => identifiedBy(answer));
    if (!station) throw step.error("nonsense", "its answer lacks the name, the IP address or the IDs");
    return station;
  }

  *set(device: Identified, block: DcpBlock): Task {
    const step = new Step(labelOf(device), `DCP Set of the ${itemName(block.item)}`);
    const { send, answerIn } = this.transaction(device.mac, setRequest(block));
    const { blocks } = yield* this.repeated(step, answerIn, send);
    const outcome = blocks.find(
      ({ item, data }) =>
        item === Item.response && data.length > 2 && readBigEndian(data, 0, 2) === block.item,
    );
    if (!outcome) throw step.error("nonsense", "its answer does not say whether it was done");
    const code = byteAt(outcome.data, 2);
    if (code !== DcpError.none)
      throw step.error("refused", DCP_REFUSALS[code] ?? `refused with error ${code}`, code);
  }

  /** Sends a request once, and gives whatever that device answers. */
  ask(mac: Mac, request: DcpRequest): Task<DcpMessage | undefined> {
    const { send, answerIn } = this.transaction(mac, request);
    return this.context.link.frames.first(this.context.timeLimit(SECOND), answerIn, send);
  }

  private *repeated<T>(step: Step, pick: (frame: Frame) => T | undefined, send: () => void): Task<T> {
    const limit: Micros = this.context.timeLimit(RETRY_TIME);
    for (let tries = 0; tries < TRIES; tries++) {
      const answer = yield* this.context.link.frames.first(limit, pick, send);
      if (answer) return answer;
    }
    throw step.silence(TRIES * limit);
  }

  private transaction(
    destination: Mac,
    request: DcpRequest,
  ): { send: () => void; answerIn: (frame: Frame) => Answer | undefined } {
    const xid = ++this.xid;
    const payload = encodeDcp({ ...request, type: DcpType.request, xid });
    return {
      send: () => sendFrame(this.context.link, { destination, type: EtherType.profinet, payload }),
      answerIn({ type, source, payload: bytes }) {
        if (
          type !== EtherType.profinet ||
          isGroup(source) ||
          (destination !== DCP_GROUP && source !== destination)
        )
          return undefined;
        const message = unlessTruncated(() => decodeDcp(bytes));
        const isAnswer =
          message?.xid === xid && message.service === request.service && message.type !== DcpType.request;
        return isAnswer ? { ...message, source } : undefined;
      },
    };
  }
}

function identifiedBy({ source, blocks }: Answer): Identified | undefined {
  const [name, ip, ids, stationType, instance, role] = [
    Item.name,
    Item.ip,
    Item.ids,
    Item.stationType,
    Item.instance,
    Item.role,
  ].map((wanted) => {
    const found = blocks.find(({ item }) => item === wanted);
    return found && new ByteReader(found.data).skip(2);
  });
  if (!name || !ip || !ids) return undefined;
  const suite = { address: ip.u32(), mask: ip.u32(), gateway: ip.u32() };
  return {
    mac: source,
    name: name.text(),
    ip: suite.address === 0 ? NO_IP : suite,
    vendorId: ids.u16(),
    deviceId: ids.u16(),
    instance: instance?.u16() ?? INSTANCE,
    stationType: stationType?.text(),
    isDevice: ((role?.u8() ?? IO_DEVICE) & IO_DEVICE) !== 0,
  };
}
