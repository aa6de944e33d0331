/** Puts a module of the model beneath a module of the file. */
import { kebabCase, quote } from "../../../../base/text.js";
import type { ModuleItem, SubmoduleItem } from "../../description/description.js";
import { fieldsOf, type Field } from "../../description/record.js";
import type { Adaptation, ModuleKind, ProfinetModel, SubmoduleKind } from "../declaration.js";
import { tieRecords, type Context, type Fields } from "./fields.js";
import { flawOfDefault } from "./parameter.js";
import { hasData, rolesIn, type Role } from "./submodules.js";

export interface FileModule {
  /** As the file has it. */
  readonly item: ModuleItem;
  /** Their items have our keys, signals and parameters wherever those were recognised. */
  readonly roles: readonly Role[];
  /** What measures while it is plugged, with the file's defaults and ranges. A module that gives no position has none. */
  readonly kind?: ModuleKind;
  /** By their keys in `kind`. */
  readonly parameters: Fields;
}

const fieldsIn = (submodules: readonly Pick<SubmoduleKind, "records">[]): [string, Field][] =>
  submodules.flatMap(({ records = [] }) => records.flatMap((record) => fieldsOf(record)));

export function recogniseModule(item: ModuleItem, model: ProfinetModel, context: Context): FileModule {
  const found = rolesIn(item, model, context);
  const beneath =
    found.find(({ own }) => own && hasData(own.submodule))?.own?.module ??
    (found.some(({ quantities }) => quantities?.some(Boolean)) ? model.modules[0] : undefined);
  const own = Object.fromEntries(fieldsIn(beneath?.submodules ?? []));
  const roles = found.map((role) => {
    const fitting = role.own?.module === beneath ? role : { ...role, own: undefined };
    return {
      ...fitting,
      item: { ...withOurWords(fitting), records: tieRecords(role.item.records, own, context) },
    };
  });
  const tied = fieldsIn(roles.map((role) => role.item)).filter(([, { carriers }]) => carriers);
  // Of submodules that each have the record, the first gives the defaults.
  const parameters = Object.fromEntries(tied.reverse());
  if (!beneath) return { item, roles, parameters };
  const adapt = adaptation(item, own, parameters, context);
  return { item, roles, parameters, kind: { ...beneath, create: (parts) => beneath.create(parts, adapt) } };
}

function withOurWords({ item, own }: Role): SubmoduleItem {
  if (!own) return item;
  const { key, inputs = [], outputs = [] } = own.submodule;
  return { ...item, key, inputs, outputs };
}

function adaptation(module: ModuleItem, own: Fields, parameters: Fields, { findings }: Context): Adaptation {
  const adapted = Object.entries(own).flatMap(([key, field]): [string, Field][] => {
    const parameter = parameters[key];
    if (!parameter && key === "scaling" && (parameters.units ?? parameters.range)) {
      findings.push({
        item: `module ${quote(module.name)}`,
        verdict: "recognised",
        note: "it always scales, as no field turns that off",
      });
      return [[key, { ...field, default: 1 }]];
    }
    if (!parameter) return [];
    const { name, limits, ranges, choices } = parameter;
    const flaw = flawOfDefault(key, parameter);
    if (flaw)
      findings.push({
        item: `default of ${quote(name)}`,
        verdict: "not simulated",
        note: `${flaw}; without a record, ${kebabCase(key)} is ${field.default}`,
      });
    return [
      [key, { ...field, name, limits, ranges, choices, default: flaw ? field.default : parameter.default }],
    ];
  });
  return (layout) => {
    const fields = {
      ...layout.fields,
      ...Object.fromEntries(adapted.filter(([key]) => Object.hasOwn(layout.fields, key))),
    };
    // A record that does not carry the preset value must leave the one of PNU 65000 alone.
    if (!parameters.preset) Reflect.deleteProperty(fields, "preset");
    return { ...layout, fields };
  };
}
