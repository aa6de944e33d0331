import type { CommonSettings } from "../../device/api.js";
import { BIND } from "../../device/bindings.js";
import type { BusKind } from "../../fieldbus/kind.js";
import { parseParameters } from "../../fieldbus/master/settings.js";
import { choice, LARGEST_ZIP, modelFile, path, variant, whole, type TableOf } from "../../base/setting.js";
import type { GsdSettings } from "./api.js";
import type { DpWireSettings } from "./wire/settings.js";
import { PRELOAD } from "../../device/preload.js";

/** The manual, 5.1.3. */
export const ADDRESSES = { first: 3, last: 99 };
/** In kbit/s. */
export const BIT_RATES = [9.6, 19.2, 45.45, 93.75, 187.5, 500, 1500, 3000, 6000, 12000] as const;

type Own = TableOf<Omit<GsdSettings, keyof CommonSettings>>;

const nameplate: Pick<Own, "gsd" | "bind" | "step"> = {
  gsd: modelFile("be the encoder that this GSD describes; with --model, in that model's ways", {
    largest: LARGEST_ZIP,
    goesOverModel: true,
  }),
  bind: BIND,
  step: variant(choice("mm", "of the rod: 0.01 or 0.005 (default: 0.01)", [0.01, 0.005] as const)),
};

const start: Omit<Own, keyof typeof nameplate> = {
  address: {
    ...whole(
      "3 to 99, or a list such as 3-6,9; it is the node-ID too (default: 3)",
      ADDRESSES.first,
      ADDRESSES.last,
    ),
    enumerates: true,
  },
  preload: PRELOAD,
};

const wire: TableOf<DpWireSettings> = {
  pty: path("path", "becomes a link to a pseudo-terminal, which a master opens as its serial port"),
};

export const profibus: BusKind = {
  name: "profibus",
  title: "PROFIBUS-DP",
  models: ["tr-la-profibus"],
  identity: ["productCode", "serial"],
  nameplate,
  start,
  wire,
  ports: { serial: { port: 29538, about: "carries the raw frames over TCP" } },
  master: {
    masterAddress: whole("the master's own, 0 to 125 (default: 1, or another that is free)", 0, 125),
  },
  connection: {
    parameters: {
      argument: "name=value",
      help: "what the start-up sets, such as scaling=1,range=4000",
      addsUp: true,
      parse: parseParameters,
    },
  },
  bitRates: BIT_RATES,
  wires: ["/dev/ttyUSB0", "serial://HOST:PORT"],
  ownsWire: (name) => /^(serial:|COM\d+$|([a-z]:)?[^:]*[/\\])/i.test(name),
};
