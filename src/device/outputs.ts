/** What an encoder shows beside its position. Each is there only if the model has it. */
export interface Outputs {
  readonly workArea?: "inside" | "above" | "below";
  /** A bit for each of the eight cams. */
  readonly cams?: number;
  readonly ssi?: {
    /** As it is clocked out, most significant bit first. */
    readonly word: string;
    readonly code: "gray" | "binary" | "cut-gray";
    readonly content: "position" | "speed" | "position+speed";
    readonly monoTimeUs: number;
  };
  readonly incremental?: {
    readonly k1: boolean;
    readonly k2: boolean;
    readonly k0: boolean;
    readonly pulses: number;
    readonly level: "TTL" | "HTL";
  };
  readonly display?: { readonly numeric: number; readonly text: string; readonly buttons: number };
}
