import type { Address } from "./dictionary/address.js";

/** Everything in which the CANopen side of one device differs from another's. */
export interface Capabilities {
  readonly sdo: {
    readonly blockTransfer: boolean;
    readonly timeoutMs: number | undefined;
    /** Strings of up to four characters go in segments too. */
    readonly segmentsShortStrings: boolean;
    /** It shows its COB-IDs in 1200h. */
    readonly parameterObject: boolean;
  };
  readonly pdo: {
    readonly transmit: readonly TpdoLayout[];
    readonly receive: readonly PdoLayout[];
    /** The TPDOs take these transmission types. */
    readonly transmissionTypes: readonly number[];
    /** 1019h, and the SYNC start value of each TPDO. */
    readonly syncCounter: boolean;
  };
  readonly errors: {
    readonly historyLength: number;
    /** 1003h shows only the newest entry, and reading 1001h acknowledges that one. */
    readonly acknowledgedByReading: boolean;
    /** EMCY 0000h follows each error that ends, and not only the last. */
    readonly announcesEachEnd: boolean;
    /** Overrun, error-passive and bus-off have their own codes, and not 8100h. */
    readonly namesControllerErrors: boolean;
    /** Whether it has the EMCY inhibit time, 1015h. */
    readonly inhibitTime: boolean;
  };
  readonly heartbeat: {
    /** The default of each entry of 1016h. */
    readonly consumers: readonly number[];
    /** A consumer's timeout sets its own time and the producer's to 0. */
    readonly timeoutEndsHeartbeats: boolean;
  };
  readonly storage: {
    /** "load" changes the working values as well, and not only what the next reset finds. */
    readonly restoresAtOnce: boolean;
    /** "save" of the manufacturer's area covers the pending node-ID and bit rate. */
    readonly savesLayerSettings: boolean;
  };
  readonly lss: {
    readonly enabled: boolean;
    readonly fastscan: boolean;
    /** In kbit/s. */
    readonly bitRates: readonly number[];
    /** A node without an ID takes up a new one by itself only after that was stored. */
    readonly startsOnlyWhenStored: boolean;
  };
}

export interface PdoLayout {
  /** PDOs are numbered from 1. */
  readonly number: number;
  readonly enabled: boolean;
  readonly transmissionType: number;
  readonly mapping: readonly number[];
  readonly mappingSlots: number;
}

export interface TpdoLayout extends PdoLayout {
  /** In ms (default: 0). */
  readonly eventTimer?: number;
  /** The entry that its event timer is hard-wired to. */
  readonly timerAlias?: Address;
}
