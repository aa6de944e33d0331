import { expect, it } from "vitest";
import { CATALOGUE } from "../../src/buses/index.js";
import { nodeSettingsOf, wireSettingsOf } from "../../src/fieldbus/kind.js";

// A flag is parsed before the bus is known, so two buses cannot give one name two meanings.
it.each([
  ["run", (kind) => ({ ...nodeSettingsOf(kind), ...wireSettingsOf(kind) })],
  ["master", (kind) => ({ ...kind.master, ...kind.connection, ...kind.nameplate })],
])("parses each flag of %s alike on all buses that have it", (_command, tableOf) => {
  const settings = CATALOGUE.flatMap((kind) => Object.entries(tableOf(kind)));
  const first = new Map(settings.toReversed());
  const clashes = settings.filter(([key, { parse }]) => parse !== first.get(key).parse);
  expect(clashes.map(([key]) => key)).toEqual([]);
});
