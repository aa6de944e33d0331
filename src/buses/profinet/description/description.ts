/** What a GSDML says of a device, as plain data. */
import type { RecordLayout } from "./record.js";

export interface Description {
  readonly vendorId: number;
  readonly deviceId: number;
  readonly vendorName: string;
  readonly about: string;
  readonly mainFamily: string;
  readonly family: string;
  /** The part of the file's name between the version and the date. */
  readonly fileName: string;
  /** The date in the file's name, as YYYYMMDD. */
  readonly date: string;
  readonly accessPoints: readonly [AccessPointItem, ...AccessPointItem[]];
  readonly modules: readonly ModuleItem[];
  readonly channelDiagnoses: readonly ChannelDiagnosis[];
  readonly unitDiagnoses: readonly UnitDiagnosis[];
}

/** What modules and submodules have in common. */
export interface Item {
  /** The item's ID in the file. */
  readonly key: string;
  readonly name: string;
  readonly about: string;
  readonly ident: number;
}

export interface ModuleItem extends Item {
  readonly submodules: readonly SubmoduleItem[];
}

/** The module in slot 0. Its submodules include the interface and the ports. */
export interface AccessPointItem extends ModuleItem {
  readonly orderId: string;
  readonly hardwareRelease: string;
  readonly softwareRelease: string;
  /** The station name that an engineering tool proposes. */
  readonly stationName: string;
  /** The device instance in the object's UUID. */
  readonly instance: number;
  readonly lastSlot: number;
  readonly usableModules: readonly {
    readonly key: string;
    readonly slots: readonly number[];
    /** Where it is plugged as the device is delivered. */
    readonly usualSlots?: readonly number[];
  }[];
  /** The lengths include the status bytes. */
  readonly maxInputLength: number;
  readonly maxOutputLength: number;
  /** The shortest update time, in units of 31.25 µs. */
  readonly minDeviceInterval: number;
  /** An update time is a send clock, in units of 31.25 µs, times a reduction ratio. */
  readonly sendClocks: readonly number[];
  readonly reductionRatios: readonly number[];
  readonly mauTypes: readonly number[];
  /** How many connections for device access it takes at once. */
  readonly deviceAccessConnections: number;
  readonly supportsMultipleWrite: boolean;
  /** What a vendor's file offers beyond RT, such as "IRT". */
  readonly offers?: readonly string[];
}

export interface SubmoduleItem extends Item {
  readonly api: number;
  /** Where it may be plugged. A fixed or usual one is in the first of these. */
  readonly subslots: readonly [number, ...number[]];
  /** A fixed submodule is always plugged. A usual one is plugged unless the project chooses another. */
  readonly presence?: "fixed" | "usual";
  readonly inputs: readonly Signal[];
  readonly outputs: readonly Signal[];
  readonly records: readonly RecordLayout[];
  /** The numbers of the I&M records that a tool may write. */
  readonly writableImRecords?: readonly number[];
  /** What it cannot work without, such as "PROFIsafe". */
  readonly needs?: readonly string[];
}

/** One item of cyclic data. */
export interface Signal {
  readonly name: string;
  readonly size: number;
  readonly signed?: boolean;
  /** The names of the bits that mean something. */
  readonly bits?: Readonly<Record<string, number>>;
}

/** The texts for a profile's channel error type. */
export interface ChannelDiagnosis {
  readonly api: number;
  readonly errorType: number;
  readonly name: string;
  readonly help: string;
  readonly extended: readonly { readonly errorType: number; readonly name: string }[];
}

/** The texts for a maker's own diagnosis, whose data are a code of 32 bits. */
export interface UnitDiagnosis {
  readonly usi: number;
  readonly name: string;
  readonly codes: Readonly<Record<number, string>>;
}

export const sizeOf = (signals: readonly Signal[] = []): number =>
  signals.reduce((sum, { size }) => sum + size, 0);
