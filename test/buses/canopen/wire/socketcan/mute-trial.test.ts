// @module-tag slow
import { expect, test } from "vitest";
import { execute } from "../../../../support/command.js";
import { hostVcan, mutating } from "../../../../support/prerequisites.js";

const ROUNDS = 200;

test.each(["socketcand", "vcan0"])(
  `mute.cantest gives the right verdicts ${ROUNDS} times beside a busy process, on %s`,
  { timeout: 900_000, skip: mutating() },
  async (way) => {
    const guest = way === "vcan0" && !hostVcan() ? ["tools/with-vcan"] : [];
    const [command, ...args] = [
      ...guest,
      process.execPath,
      "test/buses/canopen/wire/socketcan/mute-trial.js",
      way,
      `${ROUNDS}`,
    ];
    const { stdout, stderr } = await execute(command, args);
    expect(stderr).toBe("");
    expect(JSON.parse(stdout)).toEqual({
      "this must fail, as a muted node sends nothing: no such frame within 100 ms": ROUNDS,
      "this must pass: ok": ROUNDS,
    });
  },
);
