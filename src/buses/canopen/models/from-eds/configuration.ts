/** A DCF describes two devices: the one that left the factory, and the one that was configured and saved. */
import { addressOf } from "../../stack/dictionary/address.js";
import { entriesByAddress, type ObjectDeclaration } from "../../stack/dictionary/declaration.js";
import { spanning } from "./limits.js";
import type { VendorFile } from "./vendor-file.js";

/**
 * The objects with the DCF's parameter values as what is stored, and its default values as what "load" restores.
 * @param objectsOf Gives the objects that a file describes.
 */
export function configuredObjects(
  file: VendorFile,
  objectsOf: (file: VendorFile) => ObjectDeclaration[],
): ObjectDeclaration[] {
  const objects = objectsOf(file);
  if (!file.isConfigured) return objects;
  const configured = entriesByAddress(objects);
  // What cannot be stored, such as the resolution, is a fact about the device whichever key gives it.
  const unconfigured = file.withDefaultValues((address) => {
    const { stored, aliasOf } = configured.get(address)?.declaration ?? {};
    return (stored ?? aliasOf) !== undefined;
  });
  const defaults = entriesByAddress(objectsOf(unconfigured));
  for (const gap of unconfigured.assumed) if (!file.assumed.has(gap)) file.assume(`after "load", ${gap}`);
  return objects.map((object) => ({
    ...object,
    entries: object.entries.map((entry) => {
      const factory = defaults.get(addressOf(object.index, entry.subIndex))?.declaration;
      if (!factory || !entry.stored) return entry;
      return {
        ...entry,
        default: factory.default,
        configured: entry.default ?? entry.type.zero,
        limits: spanning(entry.limits, factory.limits),
      };
    }),
  }));
}
