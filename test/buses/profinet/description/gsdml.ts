// What an engineering tool takes from a GSDML. Python reads the XML, so it is proven well-formed too.
import { execute, vencoder } from "../../../support/command.js";
import { python } from "../../../support/prerequisites.js";
import * as pn from "../../../support/profinet.js";

const TO_JSON = `
import json, sys, xml.etree.ElementTree as tree
form = lambda e: {**e.attrib, "tag": e.tag.split("}")[1], "children": [form(child) for child in e]}
print(json.dumps(form(tree.parse(sys.stdin.buffer).getroot())))`;

export const all = (parent, tag: string) =>
  parent.children.flatMap((child) => [...(child.tag === tag ? [child] : []), ...all(child, tag)]);

export async function gsdml(...args: string[]) {
  const { stdout, stderr } = await execute(python(), ["-c", TO_JSON], {
    input: (await vencoder(["describe", ...args])).stdout,
  });
  if (stderr) throw new Error(stderr);
  return JSON.parse(stdout);
}

const bitsOf = ({ DataType }) => Number(/\d+/.exec(DataType)[0]);
const sizeIn = (item, direction: string) =>
  all(item, direction)
    .flatMap((list) => list.children)
    .reduce((sum, each) => sum + bitsOf(each) / 8, 0);

/** From the inputs' defaults alone, as a tool builds it. */
export function defaultRecord(record) {
  const data = Buffer.alloc(Number(record.Length));
  for (const input of all(record, "Ref")) {
    const [offset, value] = [Number(input.ByteOffset), Number(input.DefaultValue)];
    if (input.DataType.startsWith("Bit")) data[offset] |= value << Number(input.BitOffset);
    else if (input.DataType === "Float32") data.writeFloatBE(value, offset);
    else data.write(pn.be(value, bitsOf(input) / 8), offset, "hex");
  }
  return pn.hex(data);
}

/** One project for each submodule that can be plugged, beside the module's usual one where there is room for both. */
export function projectsFrom(root) {
  const slotOf = (slot: number, module, placed) => ({
    api: Number(placed[0][1].API),
    slot,
    ident: Number(module.ModuleIdentNumber),
    submodules: placed.map(([subslot, item]) => ({
      ...pn.submodule(
        subslot,
        Number(item.SubmoduleIdentNumber),
        sizeIn(item, "Input"),
        sizeIn(item, "Output"),
      ),
      records: all(item, "ParameterRecordDataItem"),
    })),
  });
  const fixedIn = (module) =>
    ["VirtualSubmoduleItem", "InterfaceSubmoduleItem", "PortSubmoduleItem"]
      .flatMap((tag) => all(module, tag))
      .map((item) => [Number(item.FixedInSubslots ?? item.SubslotNumber), item]);
  const [accessPoint] = all(root, "DeviceAccessPointItem");
  const itemOf = (reference) =>
    all(root, "SubmoduleItem").find(({ ID }) => ID === reference.SubmoduleItemTarget);

  return all(root, "ModuleItem").flatMap((module) => {
    const references = all(module, "SubmoduleItemRef");
    const usual = references.find(({ UsedInSubslots }) => UsedInSubslots);
    return references.map((reference) => {
      const plugged = new Map(usual === reference ? [] : [[Number(usual.UsedInSubslots), itemOf(usual)]]);
      plugged.set(Number(reference.AllowedInSubslots.split(" ").at(-1)), itemOf(reference));
      const modules = [
        slotOf(0, accessPoint, fixedIn(accessPoint)),
        slotOf(1, module, [...fixedIn(module), ...plugged]),
      ];
      const records = modules.flatMap(({ api, slot, submodules }) =>
        submodules.flatMap(({ subslot, records: own }) =>
          own.map((record) => [[api, slot, subslot], Number(record.Index), defaultRecord(record)]),
        ),
      );
      return { name: reference.SubmoduleItemTarget, modules, records };
    });
  });
}
