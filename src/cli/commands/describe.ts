import { join } from "node:path";
import { UsageError } from "../../base/errors.js";
import { printable } from "../../base/text.js";
import { writeFile } from "../../files/access.js";
import { planFrom, printRemarks, type OneNodeFlags } from "../../rig/plan.js";
import { mount } from "../../rig/start.js";
import { Simulation } from "../../simulation/simulation.js";

/** The description comes from real devices, so that it cannot differ from them. */
export async function describe({
  nodeId,
  out,
  ...flags
}: OneNodeFlags & { readonly out?: string }): Promise<void> {
  const { nodes } = await planFrom(flags);
  printRemarks(nodes);
  const simulation = new Simulation({});
  const mounted = nodes.map((planned) =>
    mount(simulation, planned, simulation.wiring(planned.bus, planned.wire)),
  );
  const chosen = nodeId === undefined || flags.config === undefined ? mounted : [simulation.node(nodeId)];
  // The nodes of a range differ in nothing that matters to a tool.
  const firsts = chosen.filter((_, i) => i === 0 || nodes[i]?.place !== nodes[i - 1]?.place);
  const files = firsts.map(({ device }) => device.describe());
  const distinct = [
    ...new Map(files.map((file) => [Buffer.from(file.content).toString("latin1"), file])).values(),
  ];
  const names = new Set(distinct.map(({ name }) => name));
  if (distinct.length > (out === undefined ? 1 : names.size))
    throw new UsageError(`${flags.config} describes several nodes; choose one of them with --node-id`);
  for (const { name, content } of distinct) {
    if (out === undefined) process.stdout.write(content);
    else {
      writeFile(join(out, name), content);
      console.log(printable(join(out, name)));
    }
  }
}
