import { expect, test } from "vitest";
import { RunningTask } from "../../../../src/time/task.js";
import * as pn from "../../../support/profinet.js";
import { rig, trRecord } from "../rig.js";
import { bench, isOfMaster, MAC, NAMED } from "./bench.js";

const isSet = (frame: string) => isOfMaster(frame) && pn.cut(frame, 12, 5) === "8892FEFD04";
const listening = (simulation) => simulation.master("profinet", { force: false });

/** A station that answers each ARP request for an address that it `has`. */
function squatter(simulation, has: (address: string) => boolean) {
  const port = simulation.attachTo("profinet", (bytes) => {
    const { type, from, payload } = pn.dissect(pn.hex(bytes));
    const wanted = pn.cut(payload, 24, 4);
    if (type === "0806" && pn.cut(payload, 6, 2) === "0001" && has(wanted))
      port.send(
        pn.ethernet("0806", pn.join("0001 0800 06 04 0002", pn.PLC.mac, wanted, from, "00000000"), {
          to: from,
        }),
      );
  });
}

test("a scan sets nothing, disturbs no PLC, and takes under two seconds", async () => {
  const { simulation, run, state } = rig({ serial: 5 });
  const frames = [];
  simulation.attachTo("profinet", (bytes) => frames.push(pn.hex(bytes)), { promiscuous: true });
  simulation.addNode({ model: "heidenhain-profinet" });
  run(81);
  expect(await listening(simulation).scan()).toEqual([
    {
      bus: "profinet",
      address: "enc",
      vendorId: 0x153,
      productCode: 0x103,
      serial: 5,
      name: "TR Rotative 2",
    },
    {
      bus: "profinet",
      address: "02:76:65:00:00:02",
      vendorId: 0x1b2,
      productCode: 1,
      serial: null,
      name: "HEIDENHAIN Encoder",
    },
  ]);
  expect([state(), frames.filter(isSet)]).toEqual(["data-exchange", []]);
  expect(simulation.now).toBeLessThan(2000);
});

test("a device whose cyclic frames are heard is left to its PLC", async () => {
  const { simulation, run, state } = rig();
  run(81);
  const busy = {
    reason: "busy",
    message: expect.stringContaining("enc exchanges cyclic data with 02:00:00:00:00:99"),
  };
  await expect(listening(simulation).connect("enc")).rejects.toMatchObject(busy);
  await expect(listening(simulation).assign("other")).rejects.toMatchObject(busy);
  const forced = await simulation.master("profinet").connect("enc");
  expect(await forced.read("922")).toBe(81);
  await expect(forced.position()).rejects.toMatchObject({ reason: "busy", code: 0xdb814004 });
  expect(state()).toBe("data-exchange");
});

test("so is one that only says that it has a connection, as behind a switch", async () => {
  const { simulation, connect } = rig();
  connect(pn.withTelegram(81));
  simulation.command("fault cyclic-drop");
  await expect(listening(simulation).connect("enc")).rejects.toThrow('enc has a connection to "plc"');
});

test("a device keeps the name and address that it has", async () => {
  const { simulation, frames } = bench(NAMED);
  const master = listening(simulation);
  await (await master.connect("enc", { ip: "10.0.0.1/8" })).position();
  await master.close();
  expect(frames.filter(isSet)).toEqual([]);
});

test("one that has none is lent both, which are taken back", async () => {
  const { node, master } = bench();
  await (await master.connect()).position();
  expect(node.status()).toMatchObject({
    stationName: "vencoder-027665000001",
    ip: expect.stringMatching(/^169\.254\./),
  });
  await master.close();
  expect(node.status()).toMatchObject({ state: "no-name", stationName: "", ip: undefined });
});

test.each([12, 70])(
  "a disconnection %i ms into a preset lets it end, and 65000 is put back",
  async (time) => {
    const { node, simulation } = bench({ answerTime: 10 });
    const encoder = await node.connect();
    await encoder.position();
    const presetting = encoder.preset(1000).catch(() => {});
    await simulation.advanceAsync(time);
    await Promise.all([encoder.disconnect(), presetting]);
    expect([node.read("65000"), await (await node.connect()).position()]).toEqual([0, 1000]);
  },
);

test("a name that someone has stored meanwhile is not taken back", async () => {
  const { node, simulation } = bench();
  const encoder = await node.connect();
  await simulation.master("profinet", {}).assign("theirs");
  await encoder.disconnect();
  expect(node.status()).toMatchObject({ stationName: "theirs", ip: undefined });
});

test("the controller takes no address that answers a probe", async () => {
  const { node, simulation, frames } = bench({ ...NAMED, ip: "192.168.0.10/28" });
  squatter(simulation, (address) => !["C0A80003", "C0A8000A"].includes(address));
  await node.connect();
  const sources = frames
    .filter((frame) => isOfMaster(frame) && pn.cut(frame, 12, 2) === "0800")
    .map((frame) => pn.cut(frame, 26, 4));
  expect(new Set(sources)).toEqual(new Set(["C0A80003"]));
});

test.each([{}, { ip: "10.0.0.1/8" }])("nor does it lend one, with %j", async (options) => {
  const { node, simulation, frames } = bench();
  squatter(simulation, () => true);
  await expect(node.connect(options)).rejects.toMatchObject({ reason: "busy" });
  expect(frames.filter(isSet)).toEqual([]);
});

test("assign stores name and address in the device with that serial number, and in no other", async () => {
  const { node, simulation, master } = bench({ serial: 1 });
  const second = simulation.addNode({ model: "heidenhain-profinet", serial: 2 });
  await expect(master.assign("axis")).rejects.toThrow(`choose ${MAC} or 02:76:65:00:00:02 with --node`);
  await expect(master.assign("axis", { serial: 3 })).rejects.toThrow(
    "no device answers with the serial number 3",
  );
  expect(await master.assign("axis", { serial: 2, ip: "10.0.0.2/8" })).toMatchObject({
    address: "axis",
    serial: 2,
  });
  for (const command of ["power off", "power on"]) simulation.command(command);
  expect([node.status(), second.status()]).toMatchObject([
    { stationName: "", ip: undefined },
    { stationName: "axis", ip: "10.0.0.2/8" },
  ]);
});

test.each([
  ["enc", undefined, "the name enc is in use by 02:76:65:00:00:02"],
  ["new", "192.168.0.10/24", "192.168.0.10 is in use by 02:76:65:00:00:02"],
  ["new", "192.168.0.1/24", "192.168.0.1 is in use by 02:00:00:00:00:99"],
])("assign refuses %s at %s, which is in use", async (name, ip, words) => {
  const { simulation, master, frames } = bench();
  simulation.addNode({ model: "heidenhain-profinet", ...NAMED });
  squatter(simulation, (address) => address === pn.PLC.ip);
  await expect(master.assign(name, { node: MAC, ip })).rejects.toMatchObject({
    reason: "busy",
    message: expect.stringContaining(words),
  });
  expect(frames.filter(isSet)).toEqual([]);
});

test("a preset is stored under the scaling that the PLC left, so the PLC finds it again", async () => {
  const { simulation, node, run, plc, wait, cycle } = rig();
  const record = trRecord({ functions: "2F", units: 3600, range: 57600 });
  run(83, record);
  plc.silent = true;
  wait(100);
  const master = listening(simulation);
  const encoder = await master.connect("enc");
  expect([await encoder.position(), await encoder.preset(1000), node.read("922")]).toEqual([
    0xbdd8, 1000, 83,
  ]);
  await master.close();
  run(83, record);
  expect(pn.cut(cycle("0400 2000"), 8, 4)).toBe("000003E8");
});

test("two masters have different MAC addresses, and each run has the same", async () => {
  const macs = async () => {
    const { simulation, frames } = bench();
    for (const master of [listening(simulation), listening(simulation)]) await master.scan();
    return [...new Set(frames.filter(isOfMaster).map((frame) => pn.cut(frame, 6, 6)))];
  };
  const first = await macs();
  expect([first.length, await macs()]).toEqual([2, first]);
});

test("wherever it is aborted, the device is left as it was found", { tags: "slow" }, () => {
  for (let [waits, hasEnded] = [0, false]; !hasEnded; waits++) {
    const { simulation, node, frames } = bench({ answerTime: 1 });
    const { master } = node.target();
    const run = (task) => {
      let outcome;
      new RunningTask(task, (each) => (outcome = each));
      while (!outcome) simulation.advance(20);
      return outcome;
    };
    function* work() {
      const encoder = yield* master.connect(MAC, {});
      yield* encoder.read("65000");
      yield* encoder.preset(5);
      yield* encoder.disconnect();
      hasEnded = true;
    }
    const abort = new Error("aborted");
    function* abortedAt(task, count: number) {
      for (let step = task.next(); !step.done;) {
        const wait = step.value;
        const aborting = (resume) => {
          const stop = wait(() => {});
          resume({ error: abort });
          return stop;
        };
        let outcome;
        try {
          outcome = { value: yield count-- === 0 ? aborting : wait };
        } catch (error) {
          outcome = { error };
        }
        step = "error" in outcome ? task.throw(outcome.error) : task.next(outcome.value);
      }
    }
    expect(run(abortedAt(work(), waits)).error, `wait ${waits}`).toBe(hasEnded ? undefined : abort);
    expect(run(master.close())).toEqual({ value: undefined });
    simulation.advance(10);
    const { state, stationName, ip, position } = node.status();
    expect(
      [state, stationName, ip, node.read("65000"), node.device.station.connections.all],
      `wait ${waits}`,
    ).toEqual(["no-name", "", undefined, 0, []]);
    expect([20480, 5], `wait ${waits}`).toContain(position);
    frames.length = 0;
    simulation.advance(3000);
    expect(frames.filter(isOfMaster)).toEqual([]);
  }
});
