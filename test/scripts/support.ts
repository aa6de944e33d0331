import { basename } from "node:path";
import { readScripts } from "../../src/cli/test/files.js";
import { prepare } from "../../src/cli/test/prepare.js";
import { linesOf } from "../../src/scripts/syntax/lines.js";
import type { Case } from "../../src/scripts/syntax/script.js";
import { changesDevice, steers } from "../../src/scripts/targets/needs.js";
import { vencoder } from "../support/command.js";
import { scratchFile } from "../support/scratch.js";

export const run = (script: string | Buffer, ...args: string[]) =>
  vencoder(["test", scratchFile("a.cantest", script), ...args]);
export const inLog = (script: string, log: string, ...args: string[]) =>
  run(script, "--log", scratchFile("a.log", log), ...args);
export const statuses = (stdout: string) =>
  [...stdout.matchAll(/^ {2}(ok|FAILED|not run)/gm)].map(([, status]) => status);

/** Whatever the script includes is a short wait. */
export const linesIn = (script: string, name = "a") =>
  linesOf(name, { read: (file) => (file === name ? script : "wait 1ms"), beside: (_path, other) => other });

/** Reads scripts that are given as text, each under the name a.cantest. */
export const prepared = (scripts: string[], flags = {}) =>
  prepare(
    scripts.map((script) => ({ file: "a.cantest", lines: linesIn(script, "a.cantest") })),
    flags,
  );

/** Runs each script as a case, in this process, and gives the outcome of each by its text. */
export async function outcomes(scripts: string[], flags) {
  const { cases, target } = await prepared(scripts, flags);
  const found = {};
  try {
    for (const [i, script] of scripts.entries()) found[script] = await target.run(cases[i]);
  } finally {
    await target.close?.();
  }
  return found;
}

/** The same with the status alone. */
export async function verdicts(scripts: string[], flags) {
  const found = Object.entries(await outcomes(scripts, flags));
  return Object.fromEntries(found.map(([script, { status }]) => [script, status]));
}

export const UNTIDY = "the device may not be as it was";

type Choice = (testCase: Case) => boolean;

/** Chooses the cases whose file or name has one of the words. */
export const about =
  (...words: string[]): Choice =>
  ({ file, name }) =>
    words.some((word) => basename(file).includes(word) || name.includes(word));

/** Runs a shipped suite, and gives the names of the cases that did not pass, by their status. */
export async function shortfalls(suite: string, flags = {}, only: Choice = () => true) {
  const { cases, target } = await prepare(readScripts([], suite).all, { suite, ...flags });
  const found = { failed: [], "not-run": [] };
  try {
    for (const testCase of cases.filter(only)) {
      const outcome = await target.run(testCase);
      found[outcome.status]?.push(`${testCase.name}: ${outcome.message ?? outcome.reason}`);
    }
  } finally {
    await target.close?.();
  }
  return found;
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

/**
 * Gives a suite's cases for a device that its owner has set up by the steps `before`. Each ends with the steps `after`,
 * which check that it has put everything back. A case that steers need not put the position back.
 */
export async function ownersCases(suite: string, flags, before: string, after: string, only: Choice) {
  const own = { file: "owner", lines: linesIn(`case\n${before}\n${after}`, "owner") };
  const { cases, target } = await prepare([own, ...readScripts([], suite).all], { suite, ...flags });
  const [{ steps }, ...shipped] = cases;
  const split = before.split("\n").length;
  // What the owner did is no change of the case's, and must not make it tidy up.
  const history = steps
    .slice(0, split)
    .map((step) => ({ ...step, action: { ...step.action, changesDevice: false, setsParameter: false } }));
  const checksOf = (each: Case) =>
    steps.slice(split).filter(({ text }) => !steers(each) || !text.startsWith("position"));
  return {
    target,
    cases: shipped
      .filter(only)
      .map((each) => ({ ...each, steps: [...history, ...each.steps, ...checksOf(each)] })),
  };
}

/** Runs those cases, and gives their names by their status. */
export async function onOwnersDevice(
  suite: string,
  flags,
  before: string,
  after: string,
  only: Choice = () => true,
) {
  const { cases, target } = await ownersCases(suite, flags, before, after, only);
  const found = { passed: [], failed: [], "not-run": [] };
  for (const testCase of cases) {
    const { status, message, step, reason } = await target.run(testCase);
    if (reason?.includes(UNTIDY)) found.failed.push(`${testCase.name}: ${reason}`);
    found[status].push(status === "failed" ? `${testCase.name}: ${step.text}: ${message}` : testCase.name);
  }
  return found;
}

/** The cases of a suite that run on a real device without `--allow-changes`. */
export async function harmlessCases(suite: string) {
  const { cases } = await prepare(readScripts([], suite).all, { suite });
  return cases.filter((each) => !steers(each) && !changesDevice(each)).map(({ name }) => name);
}
