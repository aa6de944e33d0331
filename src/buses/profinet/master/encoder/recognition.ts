import type { Description } from "../../description/description.js";
import { fieldsOf, type Field, type RecordLayout } from "../../description/record.js";
import type { Identified } from "../controller/dcp-client.js";
import { largestOf, PROFILE_RECORD } from "./start-up-records.js";

/** The upper limits of these fields are the nameplate's. */
const SCALING_KEYS = ["units", "range"];

/** An identity tells the model, but not its nameplate. So the device is left to judge how large a scaling may be. */
export function recognise(
  { vendorId, deviceId }: Identified,
  known: readonly Description[],
): Description | undefined {
  const found = known.find((each) => each.vendorId === vendorId && each.deviceId === deviceId);
  if (!found) return undefined;
  const modules = found.modules.map((module) => ({
    ...module,
    submodules: module.submodules.map((item) => ({ ...item, records: item.records.map(forAnyNameplate) })),
  }));
  return { ...found, modules };
}

function forAnyNameplate(layout: RecordLayout): RecordLayout {
  if (layout.index !== PROFILE_RECORD) return layout;
  const fields = fieldsOf(layout).map(([key, field]): [string, Field] =>
    SCALING_KEYS.includes(key) && field.limits
      ? [key, { ...field, limits: [field.limits[0], largestOf(field)] }]
      : [key, field],
  );
  return { ...layout, fields: Object.fromEntries(fields) };
}
