import { joined } from "../../base/byte-writer.js";
import { at, UsageError } from "../../base/errors.js";
import { parseInteger } from "../../base/parse.js";
import { parsePreload, preloadMemory } from "../../device/preload.js";
import type { Eeprom } from "../../storage/eeprom.js";
import type { SlaveDescription } from "./description/declaration.js";
import { Configuration } from "./master/configuration.js";
import type { Application } from "./stack/application.js";
import { STANDARD_BYTES } from "./stack/set-prm.js";
import { CheckFault } from "./stack/protocol.js";

/** The offset is stored. The rest is as a master's last Set_Prm has left it, and goes with the power. */
export function preload(
  application: Application,
  eeprom: Eeprom,
  description: SlaveDescription,
  texts: readonly string[],
): void {
  const { offset, ...parameters } = Object.fromEntries(
    texts.map(parsePreload).map(({ name, value }) => [name, value]),
  );
  const { userData } = Configuration.of(description, Object.keys(parameters)).with(parameters);
  if (offset !== undefined)
    preloadMemory(eeprom, { offset: at("offset", () => parseInteger(offset, -(2 ** 31), 2 ** 31 - 1)) });
  try {
    application.setParameters(joined([new Uint8Array(STANDARD_BYTES), userData]));
  } catch (error) {
    throw error instanceof CheckFault ? new UsageError(error.message) : error;
  }
}
