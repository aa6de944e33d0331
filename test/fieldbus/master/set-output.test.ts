// Each device stands at 2.5 revolutions or at 250 mm. Its reactions are those of its manual.
import { describe, expect, test } from "vitest";
import { bus as canopen } from "../../../src/buses/canopen/bus.js";
import { bus as interbus } from "../../../src/buses/interbus/bus.js";
import { bus as profibus } from "../../../src/buses/profibus/bus.js";
import { bus as profinet } from "../../../src/buses/profinet/bus.js";
import { createSimulation } from "../../../src/index.js";
import { rig } from "../../buses/interbus/rig.js";
import { bench, isOfMaster } from "../../buses/profinet/master/bench.js";

const usage = (text: string) => ({ name: "UsageError", message: expect.stringContaining(text) });

describe("on PROFINET", () => {
  async function connected(options: object, settings = {}) {
    const { node, simulation, frames } = bench(settings);
    const encoder = await node.connect(options);
    const latest = (isWanted: (frame: string) => boolean) =>
      frames.findLast((frame) => isWanted(frame) && /^.{24}(8100....)?8892[8C]/.test(frame));
    /** Sets a word, and gives the device's cyclic frame a while later. */
    async function answerTo(name: string, value: number | bigint) {
      await encoder.setOutput(name, value);
      simulation.advance(200);
      return latest((frame) => !isOfMaster(frame));
    }
    return { node, simulation, encoder, answerTo, sent: () => latest(isOfMaster) };
  }

  test("a word has gone out when the task ends, and XIST2 follows both control words (TR 8.3.1.11)", async () => {
    const { encoder, answerTo, sent } = await connected({ telegram: 81 });
    await encoder.setOutput("g1_stw", 0x0800);
    expect(sent()).toContain("04000800");
    expect(await answerTo("G1_STW", 0)).toContain("0200" + "0000" + "00005000" + "00000000");
    expect([await encoder.position(), await encoder.read("65000")]).toEqual([0x5000, 0]);
    expect(sent()).toContain("04000000");
    expect(await answerTo("G1_STW", 0x2000)).toContain("0200" + "2000" + "00005000" + "00005000");
    expect(await answerTo("STW2_ENC", 0)).toContain("0200" + "0000" + "00005000" + "00000000");
  });

  test("a preset by hand is confirmed in bit 12, and the master's own makes a new edge (TR 8.3.5)", async () => {
    const { encoder, answerTo } = await connected({ telegram: 81 });
    await encoder.write("65000", 0x123);
    expect(await answerTo("G1_STW", 0x3000)).toContain("3000" + "00005000" + "00000123");
    expect(await encoder.preset(7)).toBe(7);
  });

  test.each(["preset", "acknowledge", "write"])(
    "%s ends a parking that was asked for by hand",
    async (action) => {
      const { encoder, answerTo } = await connected({ telegram: 81 }, { model: "heidenhain-profinet" });
      await answerTo("G1_STW", 0x4000);
      expect(await encoder.errors()).toEqual(["the sensor is parked"]);
      await (action === "write" ? encoder.write("65000", 1) : encoder[action](1));
      expect(await encoder.errors()).toEqual([]);
    },
  );

  test("a word of 64 bits takes its trigger in bit 63 (Heidenhain 5.19)", async () => {
    const { encoder, answerTo } = await connected({ telegram: 88 }, { model: "heidenhain-profinet" });
    await answerTo("G1_XIST_PRESET_C", 2n ** 63n + 99n);
    expect(await encoder.position()).toBe(99);
    await expect(encoder.setOutput("G1_XIST_PRESET_C", 2 ** 63)).rejects.toMatchObject(
      usage("give a bigint"),
    );
  });

  test("TR's own profile presets on the edge of bit 0 (TR 8.4.3.1)", async () => {
    const { encoder, answerTo } = await connected({ module: "tr" });
    await answerTo("preset-value", 1234);
    expect(await encoder.position()).not.toBe(1234);
    await answerTo("Preset control", 1);
    expect(await encoder.position()).toBe(1234);
  });

  test("a wrong name or value is told what there is", async () => {
    const { encoder } = await connected({ telegram: 81 });
    await expect(encoder.setOutput("G1_ZSW", 0)).rejects.toMatchObject(
      usage("STW2_ENC (16 bits) or G1_STW (16 bits)"),
    );
    for (const value of [0x1_0000, -1, 0.5])
      await expect(encoder.setOutput("G1_STW", value)).rejects.toMatchObject(
        usage("G1_STW: expected a whole number from 0 to FFFFh"),
      );
  });
});

describe("on PROFIBUS", () => {
  async function held() {
    const simulation = createSimulation();
    const node = simulation.addNode({ model: "tr-la-profibus", shaft: 250 });
    const encoder = await node.connect();
    await encoder.setOutput("Preset", 0x8000_0064);
    simulation.advance(5000);
    return { node, encoder };
  }

  test("the top bit presets and stays, and the master's own preset makes a new edge (7.9)", async () => {
    const { node, encoder } = await held();
    expect([await encoder.position(), node.read("outputs")]).toEqual([100, Uint8Array.of(0x80, 0, 0, 0x64)]);
    expect([await encoder.preset(5), node.read("outputs")]).toEqual([5, new Uint8Array(4)]);
    await expect(encoder.setOutput("preset2", 0)).rejects.toMatchObject(usage("preset (32 bits)"));
  });

  test("the start-up of a write takes the word back, and keeps the offset", async () => {
    const { node, encoder } = await held();
    await encoder.write("code-sequence", 1);
    await encoder.position();
    expect([node.read("offset"), node.read("outputs")]).toEqual([100 - 25_000, new Uint8Array(4)]);
  });
});

describe("on INTERBUS", () => {
  async function connected(profile: string) {
    const { simulation, read } = rig({ profile });
    const master = simulation.master("interbus", { force: false });
    const encoder = await master.connect(1);
    async function answerTo(...words: number[]) {
      for (const word of words) await encoder.setOutput("out", word);
      simulation.advance(50);
      return read(8000, 2);
    }
    return { simulation, master, encoder, answerTo, out: () => read(9000, 2) };
  }

  test("K3 echoes a parameter (3.3), and the master then counts by it", async () => {
    const { encoder, answerTo, out } = await connected("k3");
    expect(await answerTo(0x0600_0005)).toBe("C6000005");
    await expect(encoder.position()).rejects.toThrow("the word that was set by hand keeps the position away");
    expect(await answerTo(0x8000_0000)).toBe("00003C00");
    expect([await encoder.read("coding"), await encoder.position(), out()]).toEqual([5, 0x2800, "00000000"]);
  });

  test("a position is refused at once while a request stands, so the next word need not wait", async () => {
    const { simulation, encoder, answerTo } = await connected("tr");
    await answerTo(0x8200_0000);
    const before = simulation.now;
    await expect(encoder.position()).rejects.toThrow("the word that was set by hand keeps the position away");
    expect(simulation.now - before).toBeLessThan(20);
  });

  test("a K3 malfunction stands until it is acknowledged (5.1.1)", async () => {
    const { encoder, answerTo } = await connected("k3");
    await answerTo(0x0e00_0001, 0x8000_0000);
    expect(await encoder.errors()).toEqual(["malfunction 2: unknown parameter number"]);
    await encoder.acknowledge();
    expect(await encoder.errors()).toEqual([]);
  });

  test("TR's service is answered (4.1), and closing clears the word", async () => {
    const { master, answerTo, out } = await connected("tr");
    expect(await answerTo(0x0300_0000, 0x8300_0000)).toBe("83001000");
    await master.close();
    expect(out()).toBe("00000000");
  });

  test("K1 has no word", async () => {
    await expect((await connected("k1")).answerTo(0)).rejects.toMatchObject(usage("no output words"));
  });
});

test("CANopen has no output words, and says what it has", async () => {
  const encoder = await createSimulation().addNode({}).connect();
  await expect(encoder.setOutput("OUT", 0)).rejects.toMatchObject(usage("write an object, or send a frame"));
});

test.each([
  ["CANopen", canopen, "1010:1 6003h 0x6010:2 2110", "6001 1017 1800:2"],
  ["PROFINET", profinet, "971 972 61000 range Scaling unheard-of", "65000 65006 925 922 65001:8 Preset"],
  ["PROFIBUS", profibus, "range code-sequence", "Preset"],
  ["INTERBUS", interbus, "steps preset ssi", ""],
])("%s knows which writes may last", (_name, bus, lasting, volatile) => {
  const names = `${lasting} ${volatile}`.trim().split(" ");
  expect(names.filter((name) => bus.writeLasts(name))).toEqual(lasting.split(" "));
});
