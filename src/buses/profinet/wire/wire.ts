import type { Log } from "../../../base/log.js";
import { expected } from "../../../base/parse.js";
import { LinkType } from "../../../capture/packet.js";
import { EMBEDDED, type OpenedWire, type Port, type Wire, type WireHost } from "../../../fieldbus/wire.js";
import { endpointOf } from "../../../net/client.js";
import { joinStream, streamServer, type StreamEnd, type StreamPeer } from "../../../net/stream.js";
import type { Clock } from "../../../time/clock.js";
import { EthernetInterface } from "./interface.js";
import { Segment, type Receiver, type Uplink } from "./segment.js";
import { carryFrames } from "./stream.js";

/** One Ethernet. A frame begins with its destination, and has no checksum. */
export class EthernetWire implements Wire<Uint8Array> {
  readonly segment: Segment;

  readonly capture = {
    linkType: LinkType.ethernet,
    watch: (hear: Receiver): void => void this.segment.watchers.add(hear),
  };

  constructor(
    clock: Clock,
    private readonly log: Log,
  ) {
    this.segment = new Segment(clock);
  }

  attach(receive: Receiver): Port<Uint8Array> {
    return this.port({ receive });
  }

  attachStation(receive: Receiver): Port<Uint8Array> {
    return this.port({ receive, isSwitched: true });
  }

  async open(host: WireHost<object, "ethernet">): Promise<OpenedWire> {
    const { segment, log } = this;
    const { name } = host;
    const begin = (peer: StreamPeer): StreamEnd => carryFrames(segment, peer);
    const isUrl = name.startsWith("ethernet:");
    if (isUrl) {
      const endpoint = endpointOf(name, "ethernet");
      if (endpoint?.path !== "") throw expected("a bus URL such as ethernet://127.0.0.1:29539", name);
      host.onClose(await joinStream(endpoint, begin, log, host.onOutage));
    } else if (name !== EMBEDDED) {
      const outside = new EthernetInterface(name, segment, host.realClock(), log);
      host.onClose(() => outside.close());
    }
    await host.serve("ethernet", streamServer("ethernet", begin, log));
    return { channel: name === EMBEDDED || isUrl ? "pn0" : name };
  }

  private port(uplink: Uplink): Port<Uint8Array> {
    const end = this.segment.connect(uplink);
    return { send: (frame) => end.receive(frame), detach: () => end.close() };
  }
}
