/** The two actions that work with files and a simulated node, before and after their time on the wire. */
import { join } from "node:path";
import type { PlannedNode } from "../../app/plan.js";
import { checkRoom, cloneOf, CONFIG_NAME, ConfiguredNodes, writeClone } from "../../app/twin.js";
import type { Bus } from "../../fieldbus/bus.js";
import { onlyDevice } from "../../fieldbus/master/master.js";
import type { Job, MasterFlags } from "./job.js";

export function cloning(bus: Bus, folder: string, flags: MasterFlags, planned?: PlannedNode): Job {
  checkRoom(folder);
  return function* ({ master, options, description, output }) {
    const address = flags.node ?? (yield* onlyDevice(master));
    const survey = yield* master.survey(address, { ...options, description, withPosition: true });
    return async (log) => {
      const clone = await cloneOf(bus, survey, flags, planned);
      writeClone(folder, clone);
      clone.gaps.forEach(log);
      output.clone(join(folder, CONFIG_NAME), clone.gaps, clone.runs);
      if (!clone.runs) process.exitCode = 1;
    };
  };
}

export async function comparing(bus: Bus, config: string, flags: MasterFlags): Promise<Job> {
  const nodes = await ConfiguredNodes.start(bus, config);
  return function* ({ master, options, output }) {
    const address = flags.node ?? (yield* onlyDevice(master));
    const node = nodes.nodeFor(address);
    const { description } = node.target();
    const survey = yield* master.survey(address, { ...options, description, withPosition: false });
    return async (log) => {
      const differences = await nodes.differences(node, survey).finally(() => nodes.close());
      for (const gap of survey.gaps) log(`not compared: ${gap}`);
      output.differences(differences, survey.gaps.length === 0);
      if (differences.length > 0) process.exitCode = 1;
    };
  };
}
