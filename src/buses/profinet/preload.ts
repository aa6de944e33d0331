/** Leaves a device as a controller's start-up and PNUs would, before it goes onto the network. */
import { at, UsageError } from "../../base/errors.js";
import { expected, parseInteger } from "../../base/parse.js";
import { alternatives, kebabCase } from "../../base/text.js";
import { parsePreload, preloadMemory, type Preload } from "../../device/preload.js";
import type { Eeprom } from "../../storage/eeprom.js";
import { sizeOf, type Description } from "./description/description.js";
import { defaultValues, encodeRecord, fieldsOf } from "./description/record.js";
import { parseField } from "./master/encoder/start-up-records.js";
import type { Rack } from "./models/rack.js";
import { formatPlace, type PlacedSubmodule } from "./stack/application.js";

const PLACE = /^(\d+)\/(\d+)$/;
const PNU = /^\d+$/;
const OFFSET = "offset";

/** A name is a slot and subslot with the submodule's key as its value, a record's field, a PNU, or `offset`. */
export function preload(
  rack: Rack,
  eeprom: Eeprom,
  description: Description,
  texts: readonly string[],
): void {
  const all = texts.map(parsePreload);
  const [plugs = [], pnus = []] = [PLACE, PNU].map((form) => all.filter(({ name }) => form.test(name)));
  const fields = new Map(
    all
      .filter((each) => !plugs.includes(each) && !pnus.includes(each))
      .map(({ name, value }) => [name, value]),
  );
  const [offset, most] = [fields.get(OFFSET), Number.MAX_SAFE_INTEGER];
  if (fields.delete(OFFSET))
    preloadMemory(eeprom, { offset: at(OFFSET, () => parseInteger(offset, -most, most)) });
  const placed = plugs.map((plug) => at(plug.name, () => placedBy(plug, description)));
  rack.plug(placed);
  const misplaced = placed.find((each) =>
    rack.submodules.every((real) => formatPlace(real) !== formatPlace(each) || real.ident !== each.ident),
  );
  if (misplaced) throw new UsageError(`${formatPlace(misplaced)}: that submodule cannot be plugged there`);
  if (fields.size > 0) writeRecords(rack, fields);
  for (const { name, value } of pnus) {
    const write = rack.module.prepareWrite?.(name, value);
    if (!write) throw new UsageError(`${name}: the module that is plugged has no PNUs`);
    write(() => {});
  }
}

function placedBy({ name, value }: Preload, { modules }: Description): PlacedSubmodule {
  const [slot = 0, subslot = 0] = name.split("/").map(Number);
  const offered = modules.flatMap((module) => module.submodules.map((item) => ({ module, item })));
  const found = offered.find(({ item }) => item.key === value);
  if (!found) throw expected(alternatives(new Set(offered.map(({ item }) => item.key))), value);
  const { api, ident, inputs, outputs } = found.item;
  const sizes = { inputSize: sizeOf(inputs), outputSize: sizeOf(outputs) };
  return { api, slot, subslot, moduleIdent: found.module.ident, ident, ...sizes };
}

function writeRecords(rack: Rack, given: ReadonlyMap<string, string>): void {
  const records = rack.submodules.flatMap((submodule) =>
    (submodule.kind.records ?? []).map((layout) => ({ submodule, layout })),
  );
  const names = records.flatMap(({ layout }) => Object.keys(layout.fields).map(kebabCase));
  const unknown = [...given.keys()].find((name) => !names.includes(name));
  if (unknown) throw expected(alternatives([...names, OFFSET, "a PNU", "a place such as 1/2"]), unknown);
  for (const { submodule, layout } of records) {
    const values = defaultValues(layout);
    for (const [key, field] of fieldsOf(layout)) {
      const name = kebabCase(key);
      if (given.has(name)) values[key] = at(name, () => parseField(field, given.get(name)));
    }
    submodule.writeRecord?.(layout.index, encodeRecord(layout, values), true, () => {});
  }
  rack.parameterEnd();
  if (rack.errors.hasCause("parameter"))
    throw new UsageError("the device does not take these parameters together");
}
