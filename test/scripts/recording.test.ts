import { describe, expect, test } from "vitest";
import { scratchFile } from "../support/scratch.js";
import { logOf, outcomes } from "./support.js";

const outcomeOf = async (script: string, ...lines: string[]) =>
  (await outcomes([script], { log: scratchFile("a.log", logOf(...lines)) }))[script];
const PASSED = { status: "passed" };
const failedWith = (words: string) => ({ status: "failed", message: expect.stringContaining(words) });

describe("a period", () => {
  const beatsAt = (...milliseconds: number[]) => milliseconds.map((time) => `${1 + time / 1000} 701#7F`);

  test.each([
    ["", 90, PASSED],
    ["", 110, PASSED],
    ["", 89, failedWith("100 ms ± 10 ms, measured 89 ms")],
    ["", 111, failedWith("100 ms ± 10 ms, measured 111 ms")],
    ["tolerance 20%", 120, PASSED],
    ["tolerance 20%", 121, failedWith("± 20 ms")],
    ["tolerance 2ms", 98, PASSED],
    ["tolerance 2ms", 97, failedWith("± 2 ms")],
  ])("of 100 ms with %j is held against one of %i ms", async (words, period, outcome) => {
    const beats = beatsAt(...[0, 1, 2, 3, 4, 5].map((i) => i * period));
    expect(await outcomeOf(`period 701 100ms ${words}`, ...beats)).toMatchObject(outcome);
  });

  test("is the mean of five, unless the step gives a number", async () => {
    const beats = beatsAt(0, 100, 200, 300, 400, 560, 600);
    expect(await outcomeOf("period 701 100ms", ...beats)).toMatchObject(failedWith("measured 112 ms"));
    expect(await outcomeOf("period 701 100ms over 4", ...beats)).toMatchObject(PASSED);
  });
});

describe("a request that is still open", () => {
  const [WRITE, DONE] = ["601#2B17100001000000", "581#6017100000000000"];

  test.each([
    ["a write of another value", "601#2B17100002000000", failedWith("another request for the object")],
    ["a read of the object", "601#4017100000000000", failedWith("another request for the object")],
    ["its own repetition", WRITE, PASSED],
    ["a request for another object", "601#4000100000000000", PASSED],
    ["a request to another node", "602#2B17100002000000", PASSED],
  ])("is followed by %s", async (_what, frame, outcome) => {
    expect(await outcomeOf("write 1017 = 1", `1 ${WRITE}`, `1.01 ${frame}`, `1.02 ${DONE}`)).toMatchObject(
      outcome,
    );
  });

  test.each([
    ["write 1017 = 1", WRITE, "SDO wrote 1017h"],
    ["read 1017", "601#4017100000000000", "SDO 1017h Producer heartbeat time = "],
  ])(
    "at the end of %j is shown with the kind of answer that was expected",
    async (script, request, words) => {
      const { details } = await outcomeOf(script, `1 ${request}`, "9 701#7F");
      expect(details[0]).toMatch(new RegExp(`^expected .* ${words}`));
    },
  );
});
