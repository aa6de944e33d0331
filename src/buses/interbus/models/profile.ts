/** What each of the ZE's four profiles offers its device. */
import type { Log } from "../../../base/log.js";
import type { Row } from "../../../device/table.js";
import type { Channel } from "../../../encoder/channel.js";
import type { NonVolatile } from "../../../storage/stored.js";
import type { InterbusStatus } from "../api.js";

export interface ProfileParts {
  readonly channel: Channel;
  readonly eeprom: NonVolatile;
  readonly log: Log;
  /** Whether the sensor has a position error. */
  isUnsure(): boolean;
}

/** It lives from one power-on to the next. */
export interface Profile {
  readonly state: Exclude<InterbusStatus["state"], "off">;
  /** It is the plain count, before any Gray code or sign. */
  readonly position: number;
  readonly range: number;
  /** Reading the IN words changes nothing. */
  readonly inputs: number;
  /** Hears each change of its OUT words. It calls `done` when it is ready for the next, which may wait for the memory. */
  obey?(outputs: number, before: number, done: () => void): void;
  rows(): Row[];
}

export interface ProfileKind {
  readonly idWord: number;
  /** The travel without power that the manual allows with any gear. */
  readonly safeRevolutions?: number;
  /** The keys of what it keeps in the memory. */
  readonly records?: readonly string[];
  create(parts: ProfileParts): Profile;
}
