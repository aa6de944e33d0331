import { at, UsageError } from "../base/errors.js";
import { silentLog, type Log } from "../base/log.js";
import { expected, parseText } from "../base/parse.js";
import { parseSettings, pick } from "../base/setting.js";
import { alternatives } from "../base/text.js";
import { CATALOGUE, type Buses, type BusName } from "../buses/index.js";
import type { Bus } from "../fieldbus/bus.js";
import { MASTER_SETTINGS } from "../fieldbus/master/settings.js";
import { facadeOf } from "../simulation/master-facade.js";
import { checkFit, DEVICE_SETTINGS, modelFor, withModelOf } from "../simulation/settings.js";
import { joinAsMaster } from "./master.js";
import { WIRE_OPTIONS } from "./options.js";

/** What stands beside the master's own options describes the device, as in `addNode`. */
type OpenMasterOptions<Name extends BusName> = Buses[Name]["masterOptions"] &
  Partial<Buses[Name]["settings"]> & { readonly bitRate?: number; readonly log?: Log };

/** Joins a wire as its master. `wire` is as `--bus` takes it. Its `close` leaves the wire too. */
export async function openMaster<Name extends BusName>(
  bus: Name,
  wire: string,
  options: OpenMasterOptions<Name> = {},
): Promise<Buses[Name]["master"]> {
  const kind = CATALOGUE.find(({ name }) => name === bus);
  if (!kind) throw expected(`as bus ${alternatives(CATALOGUE.map(({ name }) => name))}`, bus);
  const name = at("wire", () => parseText(wire));
  const other = CATALOGUE.find(({ ports }) =>
    Object.keys(ports).some((scheme) => name.startsWith(`${scheme}://`)),
  );
  if (other && other !== kind) throw new UsageError(`${name} is ${other.title}, and not ${kind.title}`);
  const { log = silentLog, ...given } = options;
  const ofDevice = { ...DEVICE_SETTINGS, ...kind.nameplate };
  const table = { ...MASTER_SETTINGS, ...kind.master, bitRate: WIRE_OPTIONS.bitRate, ...ofDevice };
  const settings = parseSettings(given, table, ["log"]);
  const loaded = (await kind.load()).bus;
  const description = descriptionFor(loaded, pick(settings, ofDevice));
  const { master, runner, close } = await joinAsMaster(loaded, name, settings, log);
  return facadeOf(master, kind, runner, { description, close }) as Buses[Name]["master"];
}

function descriptionFor(bus: Bus, given: object): unknown {
  if (Object.keys(given).length === 0) return undefined;
  const settings = withModelOf(bus.kind, given);
  checkFit(settings);
  return bus.describe(modelFor(bus, settings));
}
