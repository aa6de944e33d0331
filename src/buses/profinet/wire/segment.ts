import type { StreamEnd } from "../../../net/stream.js";
import type { Clock } from "../../../time/clock.js";
import { SerialQueue } from "../../../time/serial-queue.js";
import { destinationOf, isGroup, LLDP_GROUP, LONGEST_FRAME, sourceOf, type Mac } from "./ethernet.js";

export type Receiver = (bytes: Uint8Array) => void;

/** An uplink leads out of the process, or to a controller within it. */
export interface Uplink {
  readonly receive: Receiver;
  /** As behind a switch, it gets neither the frames for the devices nor the LLDP of other uplinks. */
  readonly isSwitched?: boolean;
  /** Hands over the frames that are waiting to be read. */
  catchUp?(): void;
}

/** The Ethernet inside the process. A device gets the frames for its address, and an uplink every frame but its own. */
export class Segment {
  readonly devices = new Map<Mac, Receiver>();
  readonly watchers = new Set<Receiver>();
  private readonly uplinks = new Set<Uplink>();
  private readonly queue: SerialQueue;

  constructor(clock: Clock) {
    this.queue = new SerialQueue(clock);
  }

  connect(uplink: Uplink): StreamEnd {
    this.uplinks.add(uplink);
    return {
      receive: (bytes) => this.queue.run(() => this.carryIn(bytes, uplink)),
      close: () => this.uplinks.delete(uplink),
    };
  }

  /** Sends a device's frame. It goes only to the uplinks, because devices do not talk to each other. */
  send(bytes: Uint8Array): void {
    this.queue.run(() => {
      for (const watcher of this.watchers) watcher(bytes);
      for (const uplink of this.uplinks) uplink.receive(bytes);
    });
  }

  /** Runs `action` once every frame that has already arrived is delivered. */
  afterWaitingFrames(action: () => void): void {
    for (const uplink of this.uplinks) uplink.catchUp?.();
    this.queue.run(action);
  }

  private carryIn(bytes: Uint8Array, from: Uplink): void {
    // A loop in the network, or the loopback interface, brings our own frames back.
    if (bytes.length > LONGEST_FRAME || this.devices.has(sourceOf(bytes))) return;
    const destination = destinationOf(bytes);
    const device = this.devices.get(destination);
    const passesSwitch = !device && destination !== LLDP_GROUP;
    for (const watcher of this.watchers) watcher(bytes);
    if (device) device(bytes);
    else if (isGroup(destination)) for (const receive of this.devices.values()) receive(bytes);
    for (const uplink of this.uplinks)
      if (uplink !== from && (passesSwitch || !uplink.isSwitched)) uplink.receive(bytes);
  }
}
