// A script is written once with its near twins: in `position = {1000,1001}` the first holds, and the second must not.
import { expect } from "vitest";
import { prepared } from "./support.js";

const CHOICE = /\{([^{},]*),([^{}]*)\}/g;

/** A semicolon may stand for a line's end. */
export const sound = (script: string) => script.replaceAll("; ", "\n").replace(CHOICE, "$1");

/** One for each choice, with the line at which it must fail. */
function twinsOf(script: string) {
  const text = script.replaceAll("; ", "\n");
  return [...text.matchAll(CHOICE)].map(({ 0: choice, 2: wrong, index }) => ({
    twin: sound(text.slice(0, index) + wrong + text.slice(index + choice.length)),
    line: text.slice(0, index).split("\n").length,
  }));
}

/** Gives the outcome of each case. */
export async function outcomesOf(script: string, flags: object = {}) {
  const { cases, target } = await prepared([sound(script)], flags);
  const found = [];
  try {
    for (const each of cases) found.push(await target.run(each));
  } finally {
    await target.close?.();
  }
  return found;
}

export async function expectPassed(script: string, flags: object = {}) {
  const outcomes = await outcomesOf(script, flags);
  const shortfalls = outcomes.filter(({ status }) => status !== "passed");
  expect(shortfalls.map(({ step, message, reason }) => reason ?? `${step.text}: ${message}`)).toEqual([]);
  expect(outcomes).not.toEqual([]);
}

export async function expectTwinsToFail(script: string, flags: object = {}) {
  const twins = twinsOf(script);
  expect(twins).not.toEqual([]);
  for (const { twin, line } of twins) {
    const failure = (await outcomesOf(twin, flags)).find(({ status }) => status === "failed");
    expect(failure?.step.line, `${twin.split("\n")[line - 1]}: ${failure?.message}`).toBe(line);
  }
}

export async function expectTelling(script: string, flags: object = {}) {
  await expectPassed(script, flags);
  await expectTwinsToFail(script, flags);
}
