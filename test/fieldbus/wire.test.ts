import { once } from "node:events";
import { connect } from "node:net";
import { describe, expect, onTestFinished, test } from "vitest";
import { createSimulation, formatFrame, startSimulator } from "../../src/index.js";
import { until } from "../support/command.js";
import { hex, join } from "../support/profinet.js";
import { scratchFile } from "../support/scratch.js";

const DEVICE_MAC = "027665000001";
/** A DCP Get of the name, sent to the device alone. */
const GET_NAME = join(DEVICE_MAC, "020000000009 8892 FEFD 0300 00000001 0000 0002 0202").padEnd(120, "0");

/** For each bus: a node, a request to it, how the answer begins, and whether `attachTo` has always heard these two. */
const BUSES = [
  ["canopen", {}, "601#4000100000000000", "581#43001000", [true, true]],
  ["profibus", { model: "tr-la-profibus" }, "100302494E16", "100203000516", [false, false]],
  ["profinet", { model: "tr-c582-profinet" }, GET_NAME, `020000000009${DEVICE_MAC}`, [false, true]],
  ["interbus", { model: "tr-ze-interbus" }, "00010000000601041F400002", "0001000000070104", [false, false]],
] as const;
const textOf = (frame) => (frame instanceof Uint8Array ? hex(frame) : formatFrame(frame));

test.each(BUSES)(
  "on %s a promiscuous port hears every frame but its own",
  (bus, node, request, answer, heard) => {
    const simulation = createSimulation();
    simulation.addNode(node);
    const [sender, station, monitor] = [true, false, true].map((promiscuous) => {
      const frames = [];
      return { frames, ...simulation.attachTo(bus, (frame) => frames.push(textOf(frame)), { promiscuous }) };
    });
    sender.send(request);
    const both = [request, expect.stringMatching(`^${answer}`)];
    expect(monitor.frames).toEqual(both);
    expect(sender.frames).toEqual(both.slice(1));
    expect(station.frames).toEqual(both.filter((_frame, index) => heard[index]));
  },
);

async function simulator(settings: object) {
  const running = await startSimulator({ httpPort: 0, ...settings });
  onTestFinished(() => running.close());
  return running;
}

describe("with an empty list of nodes", () => {
  test.each([
    [{ bus: "embedded", slcanPort: 0, socketcandPort: 0 }, ["http", "slcan", "socketcand"]],
    [{ serialPort: 0, modbusPort: 0 }, ["http", "modbus", "serial"]],
    [{ model: "heidenhain-profinet", ethernetPort: 0 }, ["ethernet", "http"]],
  ])("%j opens %j", async (settings, ports) => {
    const running = await simulator({ nodes: [], ...settings });
    expect([Object.keys(running.ports).sort(), running.nodes]).toEqual([ports, []]);
  });

  test("a configuration file does the same, and a node's setting is refused", async () => {
    const config = scratchFile("wire.yaml", "nodes: []\nserial-port: 0\n");
    expect(Object.keys((await simulator({ config })).ports).sort()).toEqual(["http", "serial"]);
    await expect(simulator({ config, rpm: 60 })).rejects.toThrow("there is no node for rpm");
  });

  test.each([
    ["serial", BUSES[1], ""],
    ["ethernet", BUSES[2], "0000003C"],
  ])(
    "the clients of its %s port hear each other, so a simulator can join it",
    async (service, [, node, request, answer], length) => {
      const { ports } = await simulator({ nodes: [], [`${service}Port`]: 0 });
      const client = connect(ports[service], "127.0.0.1");
      onTestFinished(() => void client.destroy());
      let received = "";
      await once(
        client.on("data", (bytes) => (received += hex(bytes))),
        "connect",
      );
      await simulator({ ...node, bus: `${service}://127.0.0.1:${ports[service]}` });
      // The server may not have accepted the simulator yet.
      await until(() => client.write(length + request, "hex") && received.includes(answer));
      expect(received).not.toContain(request);
    },
  );
});

test.each([
  ["tr-la-profibus", "serial://127.0.0.1", "expected a bus URL such as serial://127.0.0.1:29538"],
  [
    "tr-c582-profinet",
    "ethernet://127.0.0.1:1/eth0",
    "expected a bus URL such as ethernet://127.0.0.1:29539",
  ],
])("%s refuses the bus %s", async (model, bus, message) => {
  await expect(simulator({ model, bus })).rejects.toThrow(message);
});
