/** The master's own settings. They are loaded with every command, so this imports nothing of the master. */
import { whole, type Setting } from "../../../base/setting.js";
import { parseParameters } from "../../../fieldbus/master/settings.js";

/** By the names that `read` takes. A switch is 0 or 1, or its text in the GSD. */
export type ParameterValues = Readonly<Record<string, number | string>>;

/** 126 is that of a slave which has not been given one, and 127 is broadcast. */
export const HIGHEST_ADDRESS = 125;

export const parameters: Setting<ParameterValues> = {
  argument: "name=value",
  help: "what the start-up sets, such as scaling=1,range=4000",
  addsUp: true,
  parse: parseParameters,
};

export const masterAddress = whole(
  "the master's own, 0 to 125 (default: 1, or another that is free)",
  0,
  HIGHEST_ADDRESS,
);
