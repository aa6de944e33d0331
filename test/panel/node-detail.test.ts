import { describe, expect, test } from "vitest";
import { nodeDetailOf } from "../../src/panel/node-detail.js";
import { rig as profinet, RUN } from "../buses/profinet/rig.js";
import { rig } from "../support/rig.js";

/** By name: the text, with the tone if there is one, or the lamps that are lit. */
const factsOf = (node) =>
  Object.fromEntries(
    nodeDetailOf(node, 0).facts.map(({ name, text, tone, lamps }) => [
      name,
      lamps?.filter(([, lit]) => lit).map(([label]) => label) ?? (tone ? `${text} (${tone})` : text),
    ]),
  );

describe("the facts of a PROFINET device", () => {
  const MAC = "02:00:00:00:00:2a";

  test("say what it lacks as delivered", () => {
    expect(factsOf(profinet({ stationName: undefined, ip: undefined, mac: MAC }).node)).toMatchObject({
      State: "no name",
      Name: "none",
      Address: `no IP address, ${MAC}`,
      Controller: "none",
      Errors: "none",
    });
  });

  test("show the connection and the words of the telegram", () => {
    const { cycle, node, run } = profinet();
    run(81);
    cycle(RUN);
    expect(factsOf(node)).toMatchObject({
      State: "data exchange (good)",
      Name: "enc",
      Address: expect.stringMatching(/^192\.168\.0\.10\b/),
      Controller: "plc, RUN, every 8 ms, watchdog 24 ms",
      "Slot 1": expect.stringContaining("81"),
      ZSW2_ENC: ["9 control requested"],
      G1_XIST1: `${2.5 * 8192} (bits)`,
    });
  });

  test("show a controller in STOP, an error and a loss of power", () => {
    const { cycle, node, plc, run, steer } = profinet();
    run(81);
    plc.options = { status: "25" };
    steer("fault position-error");
    cycle(RUN);
    expect(factsOf(node)).toMatchObject({
      Controller: expect.stringContaining(", STOP, "),
      Errors: expect.stringMatching(/position.* \(bad\)$/),
    });
    steer("power off");
    expect(factsOf(node)).toMatchObject({ State: "off (bad)", Controller: "none" });
  });
});

test("the incremental tracks are lamps that follow the shaft, on a device that has them", () => {
  const { node, steer } = rig({ options: ["incremental"] });
  const seen = new Set<string>();
  for (let step = 0; step < 16; step++) {
    steer(`set ${0.5 + step / 10_007}`);
    const { k1, k2, k0 } = node.status().incremental;
    expect(factsOf(node).Incremental).toEqual([k1 && "K1", k2 && "K2", k0 && "K0"].filter(Boolean));
    seen.add(`${k1} ${k2}`);
  }
  expect(seen.size).toBe(4);
  expect(factsOf(rig({ model: "cia406" }).node)).not.toHaveProperty("Incremental");
});
