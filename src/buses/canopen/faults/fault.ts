/** Something that can be made to go wrong. `object` is an index or an entry, such as "6004" or "1800:5". */
export type Fault = (
  | { readonly name: "position-error" | "eeprom-error" | "freeze" }
  | { readonly name: "jump"; readonly steps: number }
  /** `data` is up to five bytes in hexadecimal. */
  | { readonly name: "emcy"; readonly code: number; readonly register?: number; readonly data?: string }
  | {
      readonly name:
        "mute" | "bus-off" | "controller-errors" | "no-heartbeat" | "double-boot-up" | "guard-toggle";
    }
  | { readonly name: "sdo-abort"; readonly code: number; readonly object?: string }
  | { readonly name: "sdo-silent"; readonly object?: string }
  | { readonly name: "sdo-delay" | "pdo-delay"; readonly delayMs: number }
  | { readonly name: "sdo-toggle" | "pdo-stale" }
  | { readonly name: "pdo-drop"; readonly every?: number }
  | { readonly name: "pdo-length"; readonly bytes: number }
) & {
  /** It ends by itself after this time. */
  readonly forMs?: number;
  /** It ends by itself after it has struck this often. */
  readonly count?: number;
};

export type FaultName = Fault["name"];
