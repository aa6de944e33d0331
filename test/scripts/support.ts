import { vocabularyFor } from "../../src/buses/canopen/vocabularies.js";
import { planTestRig } from "../../src/cli/test-rig.js";
import { openTarget } from "../../src/cli/test-target.js";
import { parseScript } from "../../src/scripts/syntax/script.js";
import { vencoder } from "../support/command.js";
import { scratchFile } from "../support/scratch.js";

export const run = (script: string | Buffer, ...args: string[]) =>
  vencoder(["test", scratchFile("a.cantest", script), ...args]);
export const inLog = (script: string, log: string, ...args: string[]) =>
  run(script, "--log", scratchFile("a.log", log), ...args);
export const statuses = (stdout: string) =>
  [...stdout.matchAll(/^ {2}(ok|FAILED|not run)/gm)].map(([, status]) => status);

/** Runs each script as a case, in this process, and gives the outcome of each by its text. */
export async function outcomes(scripts: string[], flags) {
  const rig = await planTestRig(flags);
  const vocabulary = vocabularyFor(rig.tested.model);
  const { target, close } = await openTarget(flags, rig, vocabulary);
  const found = {};
  try {
    for (const script of scripts)
      found[script] = await target(parseScript("a.cantest", Buffer.from(script), vocabulary)[0]);
  } finally {
    await close?.();
  }
  return found;
}

/** The same with the status alone. */
export async function verdicts(scripts: string[], flags) {
  const found = Object.entries(await outcomes(scripts, flags));
  return Object.fromEntries(found.map(([script, { status }]) => [script, status]));
}

export const dropped = (channel = "can0") =>
  `DROPCOUNT: dropped 3 CAN frames on '${channel}' socket (total drops 3)`;

/** Takes "seconds frame" or "seconds channel frame", and leaves other lines as they are. */
export const logOf = (...lines: string[]) =>
  lines
    .map((line) =>
      line.replace(
        /^([\d.]+) (?:(\S+) )?(\S+)$/,
        (_all, time, channel = "can0", frame) => `(${Number(time).toFixed(6)}) ${channel} ${frame}`,
      ),
    )
    .join("\n") + "\n";
