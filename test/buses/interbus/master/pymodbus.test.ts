import { expect, onTestFinished, test } from "vitest";
import { startSimulator } from "../../../../src/index.js";
import { execute, launch, until } from "../../../support/command.js";
import { pymodbus, python, tshark } from "../../../support/prerequisites.js";
import { hex } from "../../../support/profinet.js";
import { scratchFile } from "../../../support/scratch.js";

test.runIf(pymodbus() && tshark()).each([
  ["full", ["23", "3"]],
  ["plain", ["16", "23", "3"]],
])(
  "our master runs a ring behind a %s pymodbus server, and tshark finds nothing wrong",
  { tags: "slow" },
  async (kind, functions) => {
    const server = launch(python(), ["test/buses/interbus/master/pymodbus_ring.py", kind]);
    onTestFinished(() => void server.child.kill());
    await until(() => server.output.stdout.includes("\n"));
    const bus = `modbus://127.0.0.1:${server.output.stdout.trim()}`;
    const running = await startSimulator({ nodes: [], bus, httpPort: 0 });
    onTestFinished(() => running.close());
    const frames = [];
    running.attachTo("interbus", (frame) => frames.push(hex(frame)), { promiscuous: true });

    const master = running.master("interbus");
    expect((await master.scan()).map(({ name }) => name)).toEqual(["K1", "K3", "TR"]);
    const [k1, k3, tr] = [await master.connect(1), await master.connect(2), await master.connect(3)];
    expect([await k1.position(), await k3.position(), await tr.position()]).toEqual([7, 100, 200]);
    expect([await k3.preset(1000), await k3.read("preset"), await k3.write("steps", 3600)]).toEqual([
      1000, 1000, 3600,
    ]);
    expect([await tr.preset(5), await tr.write("steps", 9999), await tr.acknowledge()]).toEqual([5, 9999, 5]);

    // Requests and responses take turns, and text2pcap makes a TCP stream of them.
    const dump = frames.map((frame, i) => `${"IO"[i % 2]} 0000 ${frame.replace(/../g, "$& ")}\n`).join("");
    const file = scratchFile("ring.txt", dump);
    await execute("text2pcap", ["-D", "-T", "40000,502", file, `${file}.pcapng`]);
    const fields = ["-T", "fields", "-e", "modbus.func_code", "-e", "_ws.expert", "-e", "_ws.malformed"];
    const { stdout } = await execute(tshark(), [
      "-r",
      `${file}.pcapng`,
      "-Y",
      "tcp.dstport == 502",
      ...fields,
    ]);
    const lines = stdout
      .trim()
      .split("\n")
      .map((line) => line.trim());
    expect([lines.length, [...new Set(lines)].sort()]).toEqual([frames.length / 2, functions]);
  },
);
