import { expect, test } from "vitest";
import { about, outcomes, ownersCases, prepared, UNTIDY } from "./support.js";

const project = "counter-clockwise=1 scaling=1 units=3600 range=57600";
const scaled = {
  before: `set 3.3\nconnect ${project}\nwrite 925 = 9\npreset 1000`,
  after: "read counter-clockwise = 1\nread 65001:9 = 3600\nread 65001:10 = 57600\nposition = 1000",
};
const written = { before: "write 925 = 9", after: "read 925 = 9" };
const k3 = {
  before: "set 3.3\nwrite steps = 3000\nwrite coding = 2\npreset 777",
  after: "connect\nread steps = 3000\nread revolutions = 4096\nread coding = 2\nposition = 777",
};
const tr = {
  before: "set 3.3\nwrite steps = 9999\nwrite numerator = 35\npreset 777",
  after: "connect\nread steps = 9999\nread numerator = 35\nread code = 0\nposition = 777",
};

// Each case fails in place of the check that is named. The owner's checks stand behind its finally, and so run too.
test.each([
  ["heidenhain-profinet", "scaling leaves the revo", "read 979:2 = 2", {}, scaled],
  ["heidenhain-profinet", "no preset acts while", "word G1_ZSW = 0x8000", {}, scaled],
  ["tr-c582-profinet", "the highest preset valu", "word G1_XIST2 = 0x1003", {}, scaled],
  ["tr-c582-profinet", "PNU 925 takes a word", "read 925 = 1000", {}, written],
  ["tr-ze-interbus", "the zero shift makes th", "word IN in $TARGET", { profile: "k3" }, k3],
  ["tr-ze-interbus", "a write acts at the dat", "word IN = 0x0B", { profile: "tr" }, tr],
])(
  "in %s, the case that begins %j fails midway and leaves the owner's settings",
  async (suite, name, check, flags, owner) => {
    const { cases, target } = await ownersCases(suite, flags, owner.before, owner.after, about(name));
    const [wrong] = (await prepared(["position = -1"], { model: suite, ...flags })).cases[0].steps;
    const steps = cases[0].steps.map((step) =>
      step.text.startsWith(check) ? { ...step, action: wrong.action } : step,
    );
    const { status, step, details } = await target.run({ ...cases[0], steps });
    expect([status, step.text, details.at(-1)]).toEqual([
      "failed",
      expect.stringContaining(check),
      "the steps after finally have run",
    ]);
  },
);

test("a case whose condition is not met puts nothing back, though the condition has probed with a write", async () => {
  const script = "needs write 6003 = 7\nneeds read 6004 = 8\nread 6001 as $KEPT\nfinally\nwrite 6001 = $KEPT";
  const { status, reason } = (await outcomes([script], {}))[script];
  expect([status, reason]).toEqual(["not-run", expect.not.stringContaining(UNTIDY)]);
});
