// @module-tag slow
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { connection, MAIN, start, until, vencoder, whenReady } from "../../support/command.js";
import { namespace } from "../../support/namespace.js";
import { namespaces, scapy, tshark } from "../../support/prerequisites.js";
import * as pn from "../../support/profinet.js";
import { scratchFile, scratchFolder } from "../../support/scratch.js";
import { complaintsAbout, fieldsIn, OURS } from "./wireshark.js";

const MODEL = ["--model", "tr-c582-profinet"];
const MODELS = ["tr-c582-profinet", "heidenhain-profinet", "heidenhain-gateway"];
const RUN = [...MODEL, "--http-port", "0", "--ethernet-port", "0"];
const IDENTIFY = pn.dcp(5, [["FFFF", ""]]);
const CONTROLLER = "docs/examples/profinet_controller.py";

async function device(...args: string[]) {
  const running = await start([...RUN, ...args]);
  onTestFinished(() => running.stop("SIGKILL"));
  return running;
}

async function tcpController(port: number) {
  const peer = await connection(port);
  const frames = () => {
    const found = [];
    for (let rest = pn.ascii(peer.received); rest.length >= 8;) {
      const size = pn.numberAt(rest, 0, 4);
      if (rest.length >= 2 * (4 + size)) found.push(pn.dissect(pn.cut(rest, 4, size)));
      rest = pn.cut(rest, 4 + size);
    }
    return found.filter(({ to }) => to === pn.PLC.mac);
  };
  /** Byte by byte, as the worst of streams. */
  const ask = async (frame: string) => {
    const before = frames().length;
    for (const byte of Buffer.from(pn.be(pn.sizeOf(frame), 4) + frame, "hex"))
      peer.socket.write(Buffer.of(byte));
    await until(() => frames().length > before);
    return frames()[before];
  };
  return { peer, ask };
}

describe.runIf(namespaces())("on a veth pair", () => {
  async function withController(...args: string[]) {
    const space = await namespace();
    const controller = space.begin(scapy(), CONTROLLER, ...args);
    await until(() => controller.output.stdout.includes("waiting") || controller.child.exitCode !== null);
    return { space, controller };
  }

  test.runIf(scapy() && tshark())(
    "scapy takes it from Identify to Release, and tshark finds nothing wrong",
    async () => {
      const file = join(scratchFolder(), "all.pcapng");
      const { space, controller } = await withController("--lines", "2");
      const running = await space.simulator(...MODEL, "--bus", "enc0", "--shaft", "2.5", "--capture", file);
      expect(await controller.ended).toMatchObject({
        code: 0,
        stdout: expect.stringMatching(/is encoder-1 at 192.168.0.10\n(encoder-1: 20480\n){2}$/),
      });
      expect((await running.stop()).stderr).toMatch(/data exchange begins[^]*has released the connection/);
      expect(await complaintsAbout(file)).toEqual([]);
      const ours = async (filter: string, ...fields: string[]) => [
        ...new Set(await fieldsIn(file, `${OURS} && ${filter}`, ...fields)),
      ];
      expect(
        await ours("pn_dcp.service_id == 5", "pn_dcp.suboption_vendor_id", "pn_dcp.suboption_device_id"),
      ).toEqual(["0x0153 0x0103"]);
      expect(await ours("dcerpc", "dcerpc.opnum", "pn_io.block_type", "pn_io.error_code")).toEqual([
        "0 0x8101,0x8102,0x8102,0x8103 0x00",
        "4 0x8110 0x00",
        "4 0x0112 ",
        "1 0x8114 0x00",
      ]);
      expect(await ours("pn_rt.frame_id == 0x8001", "vlan.priority", "pn_rt.ds")).toEqual(["6 0x35"]);
    },
  );

  test.runIf(scapy())("NET_RAW is the only right that it needs, as in Compose", async () => {
    const { space, controller } = await withController("--lines", "1");
    const rights = ["setpriv", "--bounding-set=-all,+net_raw", "--inh-caps=-all"];
    const flags = ["--bus", "enc0", "--shaft", "1", "--state", scratchFolder()];
    const { child } = await whenReady(space.begin(...rights, process.execPath, MAIN, ...MODEL, ...flags));
    expect((await controller.ended).stdout).toContain("encoder-1: 8192\n");
    expect(readFileSync(`/proc/${child.pid}/status`, "utf8")).toMatch(/CapEff:\s0+2000\n/);
  });

  test.runIf(scapy() && tshark())(
    "scapy starts all three models in one process, and tshark finds nothing wrong",
    async () => {
      const file = join(scratchFolder(), "all.pcapng");
      const nodes = MODELS.map((model, i) => ({ model, "node-id": i + 1, shaft: i + 1 }));
      const { space, controller } = await withController("--lines", "1");
      const config = scratchFile("rig.json", JSON.stringify({ bus: "enc0", nodes }));
      const running = await space.simulator("--config", config, "--capture", file);
      expect((await controller.ended).stdout).toMatch(
        /encoder-1: 8192 {2}encoder-2: 16384 {2}encoder-3: 24576\n$/,
      );
      await running.stop();
      const identities = await fieldsIn(
        file,
        `${OURS} && pn_dcp.service_id == 5`,
        "pn_dcp.suboption_vendor_id",
        "pn_dcp.suboption_device_id",
      );
      expect([await complaintsAbout(file), new Set(identities)]).toEqual([
        [],
        new Set(["0x0153 0x0103", "0x01b2 0x0001", "0x01b2 0x0002"]),
      ]);
    },
  );

  test.runIf(scapy())("it outlives a link that goes down, and an interface that is made anew", async () => {
    const { space, controller } = await withController();
    const { output, stop } = await space.simulator(...MODEL, "--bus", "enc0", "--shaft", "1");
    await until(() => controller.output.stdout.includes("encoder-1: 8192"));
    await space.run("ip", "link", "set", "enc0", "down");
    await until(() => output.stderr.includes("no outputs came"));
    await space.run("ip", "link", "set", "enc0", "up");
    await until(() => output.stderr.includes("the interface is back"));
    await controller.stop("SIGKILL");
    await until(async () => (await space.run("ip", "link", "show", "enc0")).code !== 0);
    expect((await space.run(scapy(), CONTROLLER, "--lines", "1")).stdout).toMatch(/encoder-1: 8192\n$/);
    expect((await stop()).code).toBe(0);
  });

  test("an interface that is down, missing or forbidden is one line with the remedy", async () => {
    const space = await namespace();
    const said = async (bus: string, ...wrapper: string[]) =>
      (await space.run(...wrapper, process.execPath, MAIN, ...MODEL, "--bus", bus)).stderr;
    await space.run("ip", "link", "add", "name", "enc0", "type", "veth");
    expect(await said("enc0")).toMatch(/^vencoder: .*enc0 is down; .*ip link set enc0 up\n$/);
    expect(await said("eth9")).toMatch(/^vencoder: .*there is no interface eth9; .*\n$/);
    await space.run("ip", "link", "set", "enc0", "up");
    // A user namespace within has no rights over the network of the one without.
    expect(await said("enc0", "unshare", "-r")).toMatch(
      /^vencoder: .*CAP_NET_RAW.*sudo.*setcap.*unshare.*--ethernet-port\n$/,
    );
  });
});

test("over TCP a name is assigned, told in the trace, and there at the next start", async () => {
  const folder = scratchFolder();
  const first = await device("--state", folder, "--trace");
  await (await tcpController(first.ports.ethernet)).ask(pn.dcp(4, [["0202", `0001${pn.ascii("hoist")}`]]));
  expect((await first.stop()).stdout).toMatch(
    /pn0 02:00:00:00:00:99 > \S+ DCP set: name "hoist"\n[^]*pn0 hoist > 02:00:00:00:00:99 DCP set answer: name done\n/,
  );
  const second = await device("--state", folder, "--station-name", "other");
  expect((await (await tcpController(second.ports.ethernet)).ask(IDENTIFY)).payload).toContain(
    pn.ascii("hoist"),
  );
});

test("a client that speaks something else is sent away, and harms no other", async () => {
  const { output, ports } = await device();
  const [stranger, leaver, controller] = await Promise.all(
    [1, 2, 3].map(() => tcpController(ports.ethernet)),
  );
  stranger.peer.socket.write(Buffer.from(IDENTIFY, "hex"));
  leaver.peer.socket.end(Buffer.from("00000040FFFF", "hex"));
  await Promise.all([stranger.peer.closed, leaver.peer.closed]);
  expect((await controller.ask(IDENTIFY)).frameId).toBe("FEFF");
  await until(() => output.stderr.includes("expected each frame behind its length"));
});

test("ctl, HTTP and a recorded motion work as on CAN", async () => {
  const motion = scratchFile("run.csv", "t,position (deg)\n0,90\n1,90\n");
  const { panel, ports } = await device(
    "--node-id",
    "4-5",
    "--station-name",
    "axis.hall",
    "--motion",
    motion,
  );
  const ctl = async (...words: string[]) =>
    (await vencoder(["ctl", "--http-port", `${ports.http}`, "--node", "5", ...words])).stdout;
  const post = async (body: object) =>
    (await fetch(`${panel}api/nodes/5/master`, { method: "POST", body: JSON.stringify(body) })).json();
  expect(await post({ action: "address", ip: "10.0.0.5/8" })).toEqual({ output: "DCP set answer: ip done" });
  await ctl("fault", "cable-pulled");
  expect(await post({ action: "identify" })).toEqual({ error: "no answer" });
  expect(JSON.parse(await ctl("status", "--json"))).toMatchObject({
    bus: "profinet",
    stationName: "axis-2.hall",
    ip: "10.0.0.5/8",
    position: 2048,
    faults: ["cable-pulled"],
  });
  expect(await ctl("read", "979:2")).toBe("8192\n");
});

test.each([
  [["--station-name", "Encoder_1"], /--station-name: expected .*lower-case/],
  [["--ip", "192.168.0.300"], /--ip: expected/],
  [["--mac", "01:00:5e:00:00:01"], /--mac: expected/],
  [["--ident", "telegram-99=1"], /ident: expected access-point, .*telegram-81/],
  [["--revolutions", "3"], /revolutions: expected a power of two from 1 to 65536/],
  [["--bit-rate", "250"], /bit-rate/],
  [["--capture", "/no/such/folder/a.pcapng"], /\/no\/such\/folder/],
])("%j is one line with the remedy", async (args, message) => {
  const { code, stderr } = await vencoder([...RUN, ...args]);
  expect([code, stderr.split("\n")]).toEqual([2, [expect.stringMatching(message), ""]]);
});

test.each(MODELS)("the first state folder of %s opens, with name, address, tag and offset", async (model) => {
  const folder = scratchFolder();
  cpSync(`test/fixtures/state-${model}`, folder, { recursive: true });
  const { ports } = await device("--model", model, "--state", folder);
  const { ask } = await tcpController(ports.ethernet);
  const record = async (sequence: number, place: number[], index: number) => {
    const blocks = pn.withArguments(pn.recordHeader(9, place, index, 256, "00".repeat(16)));
    return (await ask(pn.ip(17, pn.udp(pn.rpc(5, blocks, { sequence }))))).rpc.blocks;
  };
  expect(await record(1, [0, 0, 1], 0xaff2)).toContain(pn.ascii("2026-12-23 08:00"));
  // It was preset to 1000 at 2.5 revolutions.
  const ctl = async (input: string) =>
    (await vencoder(["ctl", "--http-port", `${ports.http}`, "-"], { input })).stdout;
  expect(await ctl("status\nread offset\n")).toMatch(
    /waiting, hoist, 192.168.0.10\/24, position 1000.*\n-19480\n/,
  );
});
