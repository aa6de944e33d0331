/** The library's types for a configuration. */
import type { Log } from "../base/log.js";
import type { AnyNodeSettings, BusWireOptions } from "../buses/index.js";

/** A number, or its text as a flag takes it: "1-4,9" for IDs, "20ms" for a time. */
type OrText<Value> = Value | (Value & number extends never ? never : string);

/** One node, or a range of them. Its keys are the flags of `vencoder run` in camelCase. */
export type NodeConfiguration = {
  readonly [Key in Exclude<keyof AnyNodeSettings, "eds" | "gsd" | "gsdml">]?: OrText<AnyNodeSettings[Key]>;
} & {
  /** A path, as in a configuration file. */
  readonly eds?: string;
  /** These two are paths too. */
  readonly gsd?: string;
  readonly gsdml?: string;
  readonly bus?: string;
  readonly bitRate?: number;
  /** A node-ID, or with a gear "NODE RATIO OFFSET". */
  readonly follow?: number | string;
  readonly motion?: string;
  /** A node-ID, a DP address, a place in the ring, a station name or a MAC address. */
  readonly motionNode?: number | string;
  readonly motionChannel?: string;
  readonly motionLoop?: boolean;
  readonly motionTimeColumn?: string | number;
  readonly motionColumn?: string | number;
  readonly motionTimeUnit?: string;
  readonly motionUnit?: string;
  readonly motionDecimal?: "." | ",";
  readonly motionDateOrder?: string;
};

/** A configuration in camelCase. What a node's keys say here holds for every node. A port of 0 is any free one. */
export type SimulatorSettings = NodeConfiguration &
  BusWireOptions & {
    /** With an empty list, the buses that the other settings name are opened with no device. */
    readonly nodes?: readonly NodeConfiguration[];
    /** A configuration file in place of `nodes`. The other settings win over it, as flags do. */
    readonly config?: string;
    /** By default real, as in the command. */
    readonly time?: "real" | "virtual";
    /** It holds for the calling thread, also after `close`. */
    readonly realtime?: boolean;
    readonly state?: string;
    readonly seed?: number;
    readonly trace?: boolean;
    readonly capture?: string;
    readonly busHost?: string;
    readonly httpHost?: string;
    readonly httpToken?: string;
    readonly httpPort?: number;
    readonly ioPort?: number;
    /** For the command language over TCP. It is open only when given, on `httpHost` and with `httpToken`. */
    readonly controlPort?: number;
    /** By default nothing is logged. */
    readonly log?: Log;
  };
