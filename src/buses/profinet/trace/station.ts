/** A station and its connections, as far as the frames have shown them. */
import type { Micros } from "../../../time/clock.js";
import type { SubmoduleItem } from "../description/description.js";
import type { PnuRequest } from "../description/pnu-message.js";
import type { Identity } from "../stack/application.js";
import type { ConnectRequest, Expected, Iocr } from "../stack/connect-request.js";
import { formatMac } from "../wire/addresses.js";
import type { Mac } from "../wire/ethernet.js";
import type { Cadence } from "./cadence.js";

export const RELEASED = "the controller released it";

export type Item = Pick<SubmoduleItem, "name" | "inputs" | "outputs" | "records">;

export interface Submodule extends Expected {
  /** It is `undefined` for a submodule that no description has. */
  readonly item: Item | undefined;
}

/** What a Connect asks for. Unlike a device, a trace takes any number of IOCRs, of any RT class. */
export interface Configuration extends Pick<ConnectRequest, "uuid" | "mac" | "name" | "timeout"> {
  readonly expected: readonly Expected[];
  readonly iocrs: readonly Iocr[];
}

export interface Ending {
  readonly time: Micros | undefined;
  readonly cause: string;
  /** No frame said so, and the trace may merely lack the cyclic frames. */
  readonly isInferred: boolean;
}

/** One application relation with cyclic data. */
export interface Connection {
  readonly device: Station;
  readonly controller: Mac;
  /** It is `undefined` where the trace lacks the Connect. */
  configuration: Configuration | undefined;
  readonly submodules: readonly Submodule[];
  /** Where the trace lacks the Connect, this is when it first showed. */
  begun: Micros | undefined;
  /** When the latest call of its start-up came. */
  heard: Micros | undefined;
  phase: "asked" | "start-up" | "data";
  /** The controller has sent a Release, which a device may follow with an abort before it answers. */
  isReleasing?: boolean;
  ending: Ending | undefined;
  readonly streams: Stream[];
}

/** The cyclic frames of one ID from one station to another. */
export interface Stream {
  readonly source: Mac;
  readonly destination: Mac;
  readonly frameId: number;
  /** It is `undefined` until one of the two stations is known to be a device. */
  connection: Connection | undefined;
  readonly iocr: Iocr | undefined;
  readonly cadence: Cadence;
  readonly begun: Micros | undefined;
  /** When its latest frame came, even after the connection's end. */
  heard: Micros | undefined;
  /** Why a stream without a connection has ended. */
  abort?: string;
}

/** What the frames have shown of a device or a controller. */
export class Station {
  readonly node: string;
  isDevice = false;
  name = "";
  /** It is 0 where there is none, or none is known. */
  ip = 0;
  identity: Pick<Identity, "vendorId" | "deviceId"> | undefined;
  stationType: string | undefined;
  /** The latest, oldest first. Those for device access are not among them. */
  connections: Connection[] = [];
  connectionCount = 0;
  /** The value that a preset by G1_STW would take. */
  presetValue: number | undefined;
  /** By the connection's UUID and the place: the request whose response has not been read yet. */
  readonly pnuRequests = new Map<string, PnuRequest>();

  constructor(readonly mac: Mac) {
    this.node = formatMac(mac);
  }
}
