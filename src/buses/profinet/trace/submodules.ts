/** Finds what a description says of the submodules and records that frames name by number. */
import { sizeOf, type Description, type SubmoduleItem } from "../description/description.js";
import { PROFILE_ID } from "../description/profidrive.js";
import type { RecordLayout } from "../description/record.js";
import { signalsOf, TELEGRAMS } from "../description/telegrams.js";
import { formatPlace, samePlace } from "../stack/application.js";
import type { Expected } from "../stack/connect-request.js";
import type { RecordHeader } from "../stack/records/header.js";
import type { Item, Station, Submodule } from "./station.js";
import { hasIdentityOf } from "./stations.js";

const STANDARD_TELEGRAMS = Object.values(TELEGRAMS).map((telegram) => ({
  name: `Telegram ${telegram.number}`,
  ident: telegram.number,
  records: [],
  ...signalsOf(telegram),
}));

export const itemsOf = (description: Description | undefined): SubmoduleItem[] =>
  description?.modules.flatMap(({ submodules }) => submodules) ?? [];

/** `doubt` is told of a telegram that only its size gives away, as a vendor may number submodules as it likes. */
export function recognise(
  expected: Expected,
  description: Description | undefined,
  doubt: (text: string) => void,
): Submodule {
  const hasSize = ({ inputs, outputs }: Item): boolean =>
    sizeOf(inputs) === expected.inputSize && sizeOf(outputs) === expected.outputSize;
  const isOfProfile = expected.api === PROFILE_ID;
  const modules = (expected.slot === 0 ? description?.accessPoints : description?.modules) ?? [];
  const described = modules
    .filter(({ ident }) => isOfProfile || ident === expected.moduleIdent)
    .flatMap(({ submodules }) => submodules)
    .filter(({ api }) => api === expected.api);
  const standard = isOfProfile ? STANDARD_TELEGRAMS : [];
  const item = [...described, ...standard].find((each) => each.ident === expected.ident && hasSize(each));
  const alike = item ? undefined : standard.find(hasSize);
  if (alike)
    doubt(`the submodule at ${formatPlace(expected)} is not known; by its size it is read as ${alike.name}`);
  return { ...expected, item: item ?? alike };
}

/** Without the Connect, a record is known if only one of the device's has that index and size. */
export function layoutOf(
  device: Station,
  description: Description | undefined,
  header: RecordHeader,
  size: number,
): RecordLayout | undefined {
  const plugged = device.connections.at(-1)?.submodules.find((each) => samePlace(each, header))?.item;
  const isOwn = header.api === PROFILE_ID || (description && hasIdentityOf(device, description));
  const items = plugged ? [plugged] : itemsOf(description).filter(({ api }) => isOwn && api === header.api);
  const [layout, another] = new Set(
    items
      .flatMap(({ records }) => records)
      .filter((each) => each.index === header.index && each.size === size),
  );
  return another ? undefined : layout;
}
