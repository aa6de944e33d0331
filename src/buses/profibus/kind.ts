import type { CommonSettings } from "../../device/api.js";
import type { BusKind } from "../../fieldbus/bus.js";
import { choice, path, port, variant, whole, type TableOf } from "../../base/setting.js";
import type { ProfibusSettings } from "./api.js";

/** The manual, 5.1.3. */
export const ADDRESSES = { first: 3, last: 99 };
/** In kbit/s. */
export const BIT_RATES = [9.6, 19.2, 45.45, 93.75, 187.5, 500, 1500, 3000, 6000, 12000] as const;
export const SERIAL_PORT = 29538;

type Own = TableOf<Omit<ProfibusSettings, keyof CommonSettings>>;

const nameplate: Pick<Own, "step"> = {
  step: variant(choice("mm", "of the rod: 0.01 or 0.005 (default: 0.01)", [0.01, 0.005] as const)),
};

const start: Omit<Own, "step"> = {
  address: {
    ...whole(
      "3 to 99, or a list such as 3-6,9; it is the node-ID too (default: 3)",
      ADDRESSES.first,
      ADDRESSES.last,
    ),
    enumerates: true,
  },
};

export const PROFIBUS_WIRE = {
  serialPort: port(`carries the raw frames over TCP (default: ${SERIAL_PORT} on the embedded bus)`),
  pty: path("path", "becomes a link to a pseudo-terminal, which a master opens as its serial port"),
};

export const profibus: BusKind = {
  name: "profibus",
  title: "PROFIBUS-DP",
  models: ["tr-la-profibus"],
  identity: ["productCode", "serial"],
  nameplate,
  start,
  wire: PROFIBUS_WIRE,
  bitRates: BIT_RATES,
};
