import { at, UsageError } from "../../../base/errors.js";
import type { Log } from "../../../base/log.js";
import { parseChoice } from "../../../base/parse.js";
import { printable } from "../../../base/text.js";
import { LinkType } from "../../../capture/packet.js";
import {
  EMBEDDED,
  type OpenedWire,
  type Port,
  type Stamps,
  type Wire,
  type WireHost,
} from "../../../fieldbus/wire.js";
import type { Clock, Micros } from "../../../time/clock.js";
import { Barriers } from "./barrier.js";
import { BIT_RATES, DEFAULT_BIT_RATE } from "./bit-rates.js";
import { CanBus } from "./bus.js";
import type { Frame } from "./frame.js";
import { OverloadWatch } from "./load.js";
import { socketCanPacket } from "./logs/packets.js";
import { formatLogLine } from "./notation.js";
import { channelOf, joinOutsideBus } from "./outside.js";
import type { CanService, CanWireSettings } from "./settings.js";
import { busServer } from "./tcp/server.js";
import { slcan } from "./tcp/slcan.js";
import { socketcand } from "./tcp/socketcand.js";

export class CanWire implements Wire<Frame> {
  readonly bus: CanBus;
  readonly barriers: Barriers;
  /** In kbit/s, or `undefined` while it suits every node. */
  bitRate: number | undefined;
  onBitRate: () => void = () => {};
  /** Gives the rate by which frames are timed while the wire has none of its own. */
  assumedBitRate: () => number | undefined = () => undefined;

  private readonly timingRate = (): number => this.bitRate ?? this.assumedBitRate() ?? DEFAULT_BIT_RATE;

  readonly capture = {
    linkType: LinkType.socketCan,
    watch: (hear: (packet: Uint8Array) => void): void =>
      void this.bus.attach((frame) => hear(socketCanPacket(frame))),
  };

  constructor(
    private readonly clock: Clock,
    private readonly log: Log,
  ) {
    this.bus = new CanBus(clock, log);
    this.barriers = new Barriers(this.bus);
    this.bus.overloadWatch = new OverloadWatch(clock, this.timingRate, (bitRate) => {
      this.bus.overloadWatch = undefined;
      log.warn("this traffic would not fit a real bus; see what it does there with --wire-timing", {
        bitRate,
      });
    });
  }

  attach(receive: (frame: Frame) => void): Port<Frame> {
    return this.bus.attach(receive);
  }

  listenFor(id: number, isExtended: boolean, hear: (data: Uint8Array) => void): () => void {
    const port = this.attach((frame) => {
      if (frame.id === id && !!frame.extended === isExtended && !frame.remote && !frame.error)
        hear(frame.data);
    });
    return () => port.detach();
  }

  setBitRate(bitRate: number | undefined): void {
    this.bitRate = bitRate === undefined ? undefined : at("bit rate", () => parseChoice(bitRate, BIT_RATES));
    this.onBitRate();
  }

  enableTiming(): void {
    this.bus.enableTiming(this.timingRate);
  }

  watchInNotation(hear: (line: (unixTime: Micros, channel: string) => string) => void): void {
    this.bus.attach((frame) => hear((time, channel) => formatLogLine(time, channel, frame)));
  }

  async open(host: WireHost<CanWireSettings, CanService>): Promise<OpenedWire> {
    const { bus, clock, log } = this;
    const { name, bitRate, settings } = host;
    if (settings.wireTiming && name === EMBEDDED) this.enableTiming();
    else if (settings.wireTiming && host.servesPorts)
      throw new UsageError(
        `wire-timing is for the embedded bus, and the nodes are on ${printable(name)}; give --bus embedded`,
      );
    let stamps: Stamps | undefined;
    if (name !== EMBEDDED) {
      // It may be a real bus, of any rate.
      if (bitRate === undefined) bus.overloadWatch = undefined;
      const driver = settings.canDriver;
      const transport = await joinOutsideBus(name, bus, host.realClock(), log, { bitRate, driver });
      host.onClose(() => transport.close());
      host.waitFor(transport);
      transport.onOutage = host.onOutage;
      stamps = transport;
    }
    for (const protocol of [socketcand, slcan])
      await host.serve(protocol.name, busServer(protocol, bus, clock, log));
    return { channel: channelOf(name), stamps };
  }
}
