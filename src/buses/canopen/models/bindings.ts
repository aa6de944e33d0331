/** Makes objects that only hold a value, such as a vendor's own, show other objects. */
import { at, UsageError } from "../../../base/errors.js";
import { quote } from "../../../base/text.js";
import type { Value } from "../../../base/value.js";
import { NODE_ID, parseBinding, type Binding } from "../pairs.js";
import { SdoAbort } from "../stack/abort.js";
import { addressOf, formatAddress, type Address } from "../stack/dictionary/address.js";
import { isNumeric, represent, u8, type DataType } from "../stack/dictionary/data-types.js";
import {
  entriesByAddress,
  hasBehaviour,
  type Behaviour,
  type EntryDeclaration,
  type ObjectDeclaration,
} from "../stack/dictionary/declaration.js";
import type { CanopenNode } from "../stack/node.js";

/** Of two bindings of one object the later counts. */
export function withBindings(
  objects: ObjectDeclaration[],
  texts: readonly string[],
  node: CanopenNode,
): ObjectDeclaration[] {
  if (texts.length === 0) return objects;
  const parsed = at("bind", () => texts.map(parseBinding));
  const bindings = new Map(parsed.map((binding) => [binding.target, binding]));
  const entries = entriesByAddress(objects);
  const declared = (address: Address): EntryDeclaration => {
    const declaration = entries.get(address)?.declaration;
    if (!declaration) throw new UsageError(`the device has no ${formatAddress(address)}`);
    return declaration;
  };
  for (const binding of bindings.values()) {
    at(`bind ${quote(binding.text)}`, () => {
      const { target, source } = binding;
      checkFit(target, declared(target), source === NODE_ID ? u8 : declared(source).type);
      checkEnds(binding, bindings);
    });
  }
  const bound = (index: number, entry: EntryDeclaration): EntryDeclaration => {
    const { source } = bindings.get(addressOf(index, entry.subIndex)) ?? {};
    if (source === undefined) return entry;
    const behaviour =
      source === NODE_ID ? showingNodeId(entry.type, node) : showing(entry.type, source, node);
    return { ...entry, stored: undefined, ...behaviour };
  };
  return objects.map((object) => ({
    ...object,
    entries: object.entries.map((entry) => bound(object.index, entry)),
  }));
}

function checkFit(target: Address, entry: EntryDeclaration, source: DataType): void {
  const name = formatAddress(target);
  if (entry.hidden) throw new UsageError(`the device has no ${name}`);
  if (hasBehaviour(entry)) throw new UsageError(`${name} has a function of its own`);
  const fits = isNumeric(entry.type.zero) ? isNumeric(source.zero) : entry.type.kind === source.kind;
  if (!fits)
    throw new UsageError(`${name} is ${withArticle(entry.type)}, and cannot show ${withArticle(source)}`);
}

function checkEnds({ target, source }: Binding, bindings: ReadonlyMap<Address, Binding>): void {
  let next: Binding["source"] | undefined = source;
  for (let steps = 0; steps < bindings.size && typeof next === "number"; steps++) {
    if (next === target) throw new UsageError(`${formatAddress(target)} leads back to itself`);
    next = bindings.get(next)?.source;
  }
}

function showing(type: DataType, source: Address, { dictionary, parameters }: CanopenNode): Behaviour {
  return {
    read() {
      const entry = dictionary.own(source);
      return converted(entry.type.decode(entry.encode()), type);
    },
    guard: () => dictionary.own(source).checkWritable(),
    command(value, done) {
      const entry = dictionary.own(source);
      parameters.write(entry, converted(value, entry.type), done);
    },
  };
}

/** No file says how its device takes up a new ID. A master that writes what it finds is let through. */
function showingNodeId(type: DataType, node: CanopenNode): Behaviour {
  return {
    read: () => represent(type, node.nodeId),
    check(value) {
      if (Number(value) !== node.nodeId) throw new SdoAbort("invalid-value");
    },
    command: (_same, done) => done(),
  };
}

function converted(value: Value, type: DataType): Value {
  if (!isNumeric(value) || type.kind === "real") return isNumeric(value) ? Number(value) : value;
  const whole = typeof value === "bigint" ? value : Number.isFinite(value) ? Math.trunc(value) : 0;
  // A number cannot hold the low bits of a wide integer, which are the ones that a narrow type keeps.
  const narrowed = typeof whole === "bigint" && typeof type.zero === "number";
  return represent(type, narrowed ? BigInt.asIntN(53, whole) : whole);
}

function withArticle({ name }: DataType): string {
  return `${/^[AEIOU]/.test(name) ? "an" : "a"} ${name}`;
}
