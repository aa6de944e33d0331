import type { Description } from "../../description/description.js";
import { fieldsOf, type Field, type RecordLayout } from "../../description/record.js";
import type { Identified } from "../controller/dcp-client.js";
import { largestOf, PROFILE_RECORD } from "./start-up-records.js";

/** The upper limits of these fields are the nameplate's. */
export const SCALING_KEYS = ["units", "range"];

/** An identity tells the model, but not its nameplate. So the device is left to judge how large a scaling may be. */
export function recognise(
  { vendorId, deviceId }: Identified,
  known: readonly Description[],
): Description | undefined {
  const found = known.find((each) => each.vendorId === vendorId && each.deviceId === deviceId);
  return (
    found &&
    withProfileFields(found, (key, field) =>
      SCALING_KEYS.includes(key) && field.limits
        ? { ...field, limits: [field.limits[0], largestOf(field)] }
        : field,
    )
  );
}

/** The description, with each field of the profile's record as `revise` gives it. */
export function withProfileFields(
  description: Description,
  revise: (key: string, field: Field) => Field,
): Description {
  const revised = (layout: RecordLayout): RecordLayout =>
    layout.index === PROFILE_RECORD
      ? {
          ...layout,
          fields: Object.fromEntries(fieldsOf(layout).map(([key, field]) => [key, revise(key, field)])),
        }
      : layout;
  const modules = description.modules.map((module) => ({
    ...module,
    submodules: module.submodules.map((item) => ({ ...item, records: item.records.map(revised) })),
  }));
  return { ...description, modules };
}
