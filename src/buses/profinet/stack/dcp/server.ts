import { ByteWriter } from "../../../../base/byte-writer.js";
import { sameBytes } from "../../../../base/bytes.js";
import { MILLISECOND, Timer } from "../../../../time/clock.js";
import { EtherType, type Frame, type Mac } from "../../wire/ethernet.js";
import type { Addressing } from "../addressing.js";
import { INSTANCE, type Identity } from "../application.js";
import { sendFrame, type Context } from "../link.js";
import {
  DcpError,
  DcpFrameId,
  DcpService,
  DcpType,
  decodeDcp,
  encodeDcp,
  Item,
  type DcpBlock,
  type DcpMessage,
} from "./message.js";
import { unsupported, type DcpSetter } from "./setter.js";

const SPREAD_UNIT = 10 * MILLISECOND;
const WIDEST_SPREAD = 0x1900;
const MOST_DELAYED_ANSWERS = 32;
/** These limits keep the answer to a Get or a Set within one frame. */
const LARGEST_ANSWER = 1400;
const MOST_BLOCKS = 32;
const IO_DEVICE = 0x01;
const IDENTIFYING = [Item.name, Item.options, Item.stationType, Item.ids, Item.role, Item.instance, Item.ip];
const OFFERED = [
  Item.mac,
  Item.ip,
  Item.stationType,
  Item.name,
  Item.ids,
  Item.role,
  Item.options,
  Item.alias,
  Item.instance,
  Item.start,
  Item.end,
  Item.signal,
  Item.factoryReset,
  Item.reset,
];

/** Answers Identify, Get and Set. */
export class DcpServer {
  private readonly delayed = new Set<Timer>();
  private stopped = false;

  constructor(
    private readonly context: Context,
    private readonly identity: Identity,
    private readonly addressing: Addressing,
    private readonly setter: DcpSetter,
    private readonly alias: () => string | undefined,
  ) {}

  receive({ source, destination, payload }: Frame): void {
    const request = decodeDcp(payload);
    const { frameId, service, type, blocks } = request;
    if (type !== DcpType.request || blocks.length > MOST_BLOCKS) return;
    if (frameId === DcpFrameId.identify && service === DcpService.identify)
      return this.identify(request, source);
    if (frameId !== DcpFrameId.getSet || destination !== this.context.link.mac) return;
    if (service === DcpService.get) this.answer(request, source, this.get(blocks));
    else if (service === DcpService.set) this.set(request, source);
    else this.answer(request, source, [], DcpType.unsupported);
  }

  stop(): void {
    this.stopped = true;
    for (const timer of this.delayed) timer.stop();
  }

  private identify(request: DcpMessage, to: Mac): void {
    const { blocks, spread } = request;
    const { clock, link } = this.context;
    const byAlias = blocks.some(({ item }) => item === Item.alias);
    const matches = ({ item, data }: DcpBlock): boolean =>
      item === Item.all || sameBytes(this.valueOf(item) ?? Uint8Array.of(0, ...data), data);
    if (blocks.length === 0 || !blocks.every(matches) || this.delayed.size >= MOST_DELAYED_ANSWERS) return;
    const items = [...IDENTIFYING, ...(byAlias ? [Item.alias] : [])];
    const send = (): void =>
      this.answer(
        { ...request, frameId: DcpFrameId.identified },
        to,
        items.map((item) => this.blockFor(item)),
      );
    const delay = spread > 1 && spread <= WIDEST_SPREAD ? SPREAD_UNIT * ((link.mac % 0x10000) % spread) : 0;
    if (delay === 0) return send();
    const timer = new Timer(clock, () => this.delayed.delete(timer) && send());
    this.delayed.add(timer);
    timer.startIn(delay);
  }

  private get(asked: readonly DcpBlock[]): DcpBlock[] {
    let size = 0;
    return asked.map(({ item }) => {
      const found = this.blockFor(item);
      return (size += found.data.length + 5) > LARGEST_ANSWER - 8 * MOST_BLOCKS
        ? outcomeOf(item, DcpError.resources)
        : found;
    });
  }

  /** The answer waits until every permanent value is stored. */
  private set(request: DcpMessage, to: Mac): void {
    const outcomes: DcpBlock[] = [];
    let open = request.blocks.length;
    if (open === 0) this.answer(request, to, []);
    request.blocks.forEach((each, i) =>
      this.setter.set(each, (error) => {
        outcomes[i] = outcomeOf(each.item, error);
        if (--open === 0) this.answer(request, to, outcomes);
      }),
    );
  }

  private blockFor(item: number): DcpBlock {
    const value = this.valueOf(item);
    const isSet = item === Item.ip && this.addressing.ip.address !== 0;
    return value
      ? { item, data: new ByteWriter().u16(Number(isSet)).bytes(value).finish() }
      : outcomeOf(item, unsupported(item));
  }

  private valueOf(item: number): Uint8Array | undefined {
    const {
      identity,
      addressing: { name, ip },
    } = this;
    const writer = new ByteWriter();
    const alias = this.alias();
    const values: Readonly<Record<number, () => ByteWriter | undefined>> = {
      [Item.mac]: () => writer.integers(6, [this.context.link.mac]),
      [Item.ip]: () => writer.u32(ip.address, ip.mask, ip.gateway),
      [Item.stationType]: () => writer.text(identity.stationType),
      [Item.name]: () => writer.text(name),
      [Item.ids]: () => writer.u16(identity.vendorId, identity.deviceId),
      [Item.role]: () => writer.u8(IO_DEVICE, 0),
      [Item.options]: () => writer.u16(...OFFERED),
      [Item.alias]: () => (alias === undefined ? undefined : writer.text(alias)),
      [Item.instance]: () => writer.u16(identity.instance ?? INSTANCE),
    };
    return values[item]?.()?.finish();
  }

  private answer(
    request: DcpMessage,
    destination: Mac,
    blocks: readonly DcpBlock[],
    type = DcpType.success,
  ): void {
    const payload = encodeDcp({ ...request, type, spread: 0, blocks });
    if (!this.stopped) sendFrame(this.context.link, { destination, type: EtherType.profinet, payload });
  }
}

function outcomeOf(item: number, error: number): DcpBlock {
  return { item: Item.response, data: new ByteWriter().u16(item).u8(error).finish() };
}
