/** Writes objects before the node boots, with all the checks that a master would meet. */
import { at } from "../../base/errors.js";
import { quote } from "../../base/text.js";
import { prepareWrite } from "./assignment.js";
import { parseAssignment, type Assignment } from "./pairs.js";
import { indexOf, type Address } from "./stack/dictionary/address.js";
import type { CanopenNode } from "./stack/node.js";
import { RESTORE } from "./stack/parameters.js";
import { isMapping, locksOf, RPDO, TPDO } from "./stack/pdo/kinds.js";
import { COB_ID_INVALID } from "./stack/protocol.js";

const EMCY_COB_ID: Address = 0x1014_00;

/** Either all of it is saved or, with a `UsageError`, none. Saved, it outlasts the reset that masters begin with. */
export function preconfigure(node: CanopenNode, texts: readonly string[]): void {
  const assignments = texts.map(parseAssignment);
  const configure = (): void => {
    const layerBefore = node.layer.changes();
    forgetEarlierStarts(node, assignments);
    for (const group of apartFromRestores(assignments)) writeUnlocked(node, group);
    const layer = Object.entries(node.layer.changes()).filter(([key, value]) => value !== layerBefore[key]);
    node.parameters.saveChanges(Object.fromEntries(layer), () => {});
  };
  node.memory.store.transaction(configure, (error) => {
    if (error) node.log.warn("the objects that were set could not be stored", { cause: error.message });
  });
}

/** What one write does can depend on the value of a later one, so each must find the defaults, as it did the first time. */
function forgetEarlierStarts({ dictionary, nodeId }: CanopenNode, assignments: readonly Assignment[]): void {
  for (const { address } of assignments) {
    const target = dictionary.find(address)?.target;
    if (target?.declaration.stored) target.assign(target.deliveredFor(nodeId));
  }
}

/** Restoring the defaults locks the PDOs again, so it stands alone. */
function apartFromRestores(assignments: readonly Assignment[]): Assignment[][] {
  const groups: Assignment[][] = [[]];
  for (const assignment of assignments) {
    if (indexOf(assignment.address) === RESTORE) groups.push([assignment], []);
    else groups.at(-1)?.push(assignment);
  }
  return groups;
}

function writeUnlocked(node: CanopenNode, assignments: readonly Assignment[]): void {
  const closing = unlock(node, assignments);
  const isLock = (address: Address): boolean => closing.some((lock) => lock.address === address);
  for (const assignment of assignments) if (!isLock(assignment.address)) write(node, assignment);
  for (const lock of closing)
    write(node, assignments.findLast(({ address }) => address === lock.address) ?? lock);
}

/**
 * A master has to destroy a PDO before it changes it. This does so for the user, and returns the writes
 * that put things back, in the order that they must come in.
 */
function unlock(node: CanopenNode, assignments: readonly Assignment[]): Assignment[] {
  const touches = (lock: Address): boolean =>
    assignments.some(({ address }) => indexOf(address) === indexOf(lock));
  const { transmit, receive } = node.capabilities.pdo;
  const locks = [
    ...transmit.map(({ number }) => locksOf(TPDO, number)),
    ...receive.map(({ number }) => locksOf(RPDO, number)),
  ].flatMap(({ count, cobId }) => (touches(count) ? [count, cobId] : touches(cobId) ? [cobId] : []));
  if (touches(EMCY_COB_ID)) locks.push(EMCY_COB_ID);
  return locks.flatMap((address) => {
    const entry = node.dictionary.find(address);
    if (entry?.declaration.access !== "rw") return [];
    const before = Number(entry.held);
    entry.assign(isMapping(indexOf(address)) ? 0 : (before | COB_ID_INVALID) >>> 0);
    return [{ text: "the mapping as a whole", address, value: String(before) }];
  });
}

function write(node: CanopenNode, assignment: Assignment): void {
  at(`set ${quote(assignment.text)}`, () =>
    prepareWrite(
      node,
      assignment,
    )((abort) => {
      if (abort) throw abort;
    }),
  );
}
