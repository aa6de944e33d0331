// The lines between the folders of src, as ESLint rules. docs/architecture.md draws them.
import { readdirSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const SOURCE = fileURLToPath(new URL("../src", import.meta.url));
const GROUND = ["base", "time", "storage", "os", "net", "capture"];
const CORE = ["base", "time", "storage", "mechanics", "sensor", "encoder", "device", "fieldbus"];
/** A model's memory is `Stored` values, so that it cannot confirm what is not on the disk. */
const FOR_MODELS = [...CORE.filter((folder) => folder !== "storage"), "storage/stored.ts"];
const CATALOGUE = ["buses/index.ts", "buses/all.ts"];
const inBuses = readdirSync(`${SOURCE}/buses`, { withFileTypes: true });
export const BUSES = inBuses.filter((entry) => entry.isDirectory()).map(({ name }) => name);

/** What the passive parts of a bus share: its frames, and the numbers and layouts of its protocol. */
const protocolOf = (bus) => ["base", "time", `${bus}/wire`, `${bus}/stack`, `${bus}/description`];

/** INTERBUS is reached through Modbus TCP. */
const carrierOf = (bus) => (bus === "buses/interbus" ? ["modbus"] : []);

/** What each part may import, beside itself. Of those that a file lies in, the last counts. */
const MAY_IMPORT = {
  base: [],
  time: ["base", "os"],
  storage: ["base"],
  os: ["base"],
  net: ["base", "time", "os"],
  capture: ["base", "time"],
  modbus: ["base", "time", "net/stream.ts"],
  mechanics: ["base", "time"],
  sensor: ["base", "time", "mechanics"],
  encoder: ["base", "time", "mechanics", "sensor"],
  device: CORE.filter((folder) => folder !== "fieldbus"),
  fieldbus: [...CORE, "net"],
  // Wires and masters know no device, so neither does their part of the contract.
  "fieldbus/wire.ts": ["base", "time", "net"],
  "fieldbus/master": ["base", "time"],
  ...Object.fromEntries(
    BUSES.map((name) => `buses/${name}`).flatMap((bus) => [
      [bus, [...GROUND, ...CORE, ...carrierOf(bus)]],
      [`${bus}/wire`, [...GROUND, ...carrierOf(bus), "fieldbus/wire.ts", "fieldbus/script/row.ts"]],
      [`${bus}/stack`, ["base", "time", "storage", `${bus}/wire`]],
      [`${bus}/description`, protocolOf(bus)],
      [`${bus}/master`, [...protocolOf(bus), ...carrierOf(bus), "fieldbus/wire.ts", "fieldbus/master"]],
      [
        `${bus}/trace`,
        [
          ...protocolOf(bus),
          ...carrierOf(bus),
          "fieldbus/view.ts",
          "fieldbus/trace.ts",
          "fieldbus/travel.ts",
          "fieldbus/tracing",
        ],
      ],
      [`${bus}/models`, [...FOR_MODELS, bus]],
    ]),
  ),
  // The firmware image has a store of its own, which the stack writes.
  "buses/canopen/models": [...FOR_MODELS, "storage/store.ts", "buses/canopen"],
  simulation: [...CORE, ...CATALOGUE, "modbus"],
  panel: [...CORE, "net", "os", "simulation"],
  scripts: [...CORE, "buses/index.ts", "simulation"],
  app: [...GROUND, ...CORE, ...CATALOGUE, "modbus", "simulation", "panel"],
  "app/files": [
    "base",
    "time",
    "capture",
    "buses/index.ts",
    "device/model.ts",
    "simulation/motion-file",
    "buses/canopen/wire/logs",
  ],
  "app/trace-motion.ts": [...CORE, "capture", "simulation", "app", "buses/canopen"],
};

const within = (path, part) => path === part || path.startsWith(`${part}/`);

export const layers = {
  meta: { type: "problem" },
  create({ filename, report }) {
    const part = Object.keys(MAY_IMPORT).findLast((each) =>
      within(relative(SOURCE, filename).replaceAll("\\", "/"), each),
    );
    return {
      "ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration"({ source }) {
        if (!part || !source?.value?.startsWith(".")) return;
        const target = relative(SOURCE, resolve(dirname(filename), source.value)).replaceAll("\\", "/");
        if (![part, ...MAY_IMPORT[part]].some((allowed) => within(target.replace(/js$/, "ts"), allowed)))
          report({ node: source, message: `${part} may not depend on ${target}.` });
      },
    };
  },
};
