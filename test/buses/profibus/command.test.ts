// @module-tag slow
import { chmodSync, cpSync, existsSync, lstatSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { loadLibc } from "../../../src/os/libc.js";
import { connection, execute, start, until, vencoder } from "../../support/command.js";
import { python } from "../../support/prerequisites.js";
import { hex, LOCK, request, SAP, USER_DATA } from "../../support/profibus.js";
import { scratchFile, scratchFolder } from "../../support/scratch.js";
import { adapter } from "./wire/adapter.js";
import { WORKED } from "./worked.js";

const MODEL = ["--model", "tr-la-profibus"];
const RUN = [...MODEL, "--http-port", "0", "--serial-port", "0"];
const ROD = ["--magnets", "2", "--shaft", "250"];
const [STATUS, IS_THERE] = WORKED[0].slice(1);
// The worked sequence sets a watchdog of 3 s, which a busy machine could miss. This one lasts 650 s.
const PATIENT = request(SAP.prm, "88 FFFF 0B AAAC 00 000B 00000000 00000FA0", { control: "7D" });

async function slave(...args: string[]) {
  const running = await start([...RUN, ...args]);
  onTestFinished(() => running.stop("SIGKILL"));
  return running;
}

async function tcpMaster(port: number) {
  const peer = await connection(port);
  const ask = async (frames: string, size: number) => {
    peer.received = "";
    peer.socket.write(Buffer.from(frames, "hex"));
    await until(() => peer.received.length >= size);
    return hex(Buffer.from(peer.received, "latin1"));
  };
  return { peer, ask };
}

const START_UP = [request(SAP.prm, LOCK + USER_DATA.extended), request(SAP.cfg, "F1D1")];

describe.runIf(loadLibc())("over a pty", () => {
  test.runIf(python())(
    "pyserial goes through the worked sequence, and can open the port again and again",
    async () => {
      const link = join(scratchFolder(), "dp");
      const running = await slave(...ROD, "--pty", link, "--trace");
      const worked = WORKED.map(([, sent, answer]) => [sent.includes("881E0A") ? PATIENT : sent, answer]);
      const steps = worked.map(([sent, answer]) => `${sent}:${answer.length / 2}`);
      const args = [link, steps[0], "reopen", steps[0], "timeout", ...steps];
      const answers = worked.map(([, answer]) => answer).join("\n");
      expect(await execute(python(), ["test/buses/profibus/serial_master.py", ...args])).toMatchObject({
        stdout: `${IS_THERE}\n${IS_THERE}\n${answers}\n`,
      });
      const { code, stdout, stderr } = await running.stop();
      expect([code, running.pty, lstatSync(link, { throwIfNoEntry: false })]).toEqual([0, link, undefined]);
      expect(stderr).toMatch(
        /"sent":"F1D0","cause":"identifier 2 is D0h, expected D1h.*"msg":"Chk_Cfg was refused"/,
      );
      expect(
        stdout
          .replace(/^\(\d+\.\d{6}\) dp0 /gm, "")
          .split("\n")
          .slice(6),
      ).toEqual([
        "slave 3 Slave_Diag from master 2",
        "slave 3 Slave_Diag gives Station_Not_Ready, Prm_Req, no master; ident AAACh",
        "slave 3 Data_Exchange from master 2: outputs 00000000",
        "slave 3 Data_Exchange is refused",
        "slave 3 Set_Prm from master 2: lock, watchdog 650250 ms, ident AAACh, code-sequence = decreasing, class2 = yes, scaling = on, range = 4000",
        "slave 3 Set_Prm is acknowledged",
        "slave 3 Chk_Cfg from master 2: F1D1, 8 bytes in and 4 out",
        "slave 3 Chk_Cfg is acknowledged",
        "slave 3 Slave_Diag from master 2",
        "slave 3 Slave_Diag gives ready, WD_On, master 2; ident AAACh, linear, steps of 250000 nm, class 2, decreasing, scaled, range 4000, offset 0, serial 1000003",
        "slave 3 Data_Exchange from master 2: outputs 80000064, preset to 100",
        "slave 3 Data_Exchange gives positions 3000, 2600",
        "slave 3 Data_Exchange from master 2: outputs 00000000",
        "slave 3 Data_Exchange gives positions 100, -300",
        "slave 3 Chk_Cfg from master 2: F1D0, 6 bytes in and 4 out",
        "slave 3 Chk_Cfg is acknowledged",
        "slave 3 Slave_Diag from master 2",
        "slave 3 Slave_Diag gives Station_Not_Ready, Cfg_Fault, Prm_Req, no master; ident AAACh",
        "slave 3: it has left data exchange: it reports Cfg_Fault",
        "",
      ]);
    },
  );

  test("the link of a killed simulator is replaced; that of a running one, and a file, are left alone", async () => {
    const [link, file] = [join(scratchFolder(), "dp"), scratchFile("notes", "mine")];
    symlinkSync("/dev/pts/gone", link);
    await slave("--pty", link);
    for (const path of [link, file])
      expect(await vencoder([...RUN, "--pty", path])).toMatchObject({
        code: 2,
        stderr: expect.stringMatching(/^vencoder: .*is there already.*\n$/),
      });
    expect([existsSync(link), readFileSync(file, "utf8")]).toEqual([true, "mine"]);
  });

  test("a serial device and TCP are one bus; the device is locked, and awaited when it is unplugged", async () => {
    const path = join(scratchFolder(), "ttyUSB0");
    const first = adapter(path);
    const { output, ports, stop } = await slave(
      ...ROD,
      "--bus",
      path,
      "--bit-rate",
      "93.75",
      "--time",
      "virtual",
    );
    for (const [i, step] of START_UP.entries()) {
      first.write(step);
      await until(() => first.heard === "E5".repeat(i + 1));
    }
    const asked = request(SAP.inputs, "", { from: 1 });
    const answer = await (await tcpMaster(ports.serial)).ask(asked, 19);
    expect(answer).toContain("000061A8000088B8");
    await until(() => first.heard.endsWith(answer));
    expect(await vencoder([...RUN, "--bus", path])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("another program is using it"),
    });
    first.unplug();
    await until(() => output.stderr.includes("the serial device is lost"));
    const second = adapter(path);
    await until(() => output.stderr.includes("the serial device is back"));
    second.write(STATUS);
    await until(() => second.heard === IS_THERE);
    expect([first.heard, (await stop()).code]).toEqual([`E5E5${asked}${answer}`, 0]);
    second.unplug();
  });
});

test("over TCP, many slaves answer; a client that leaves mid-frame, and a browser, harm no other", async () => {
  const { nodes, output, ports } = await slave("--address", "3-34");
  const [leaver, browser, master] = await Promise.all([1, 2, 3].map(() => tcpMaster(ports.serial)));
  leaver.peer.socket.end(Buffer.from("68F0F068", "hex"));
  browser.peer.socket.write(
    `POST / HTTP/1.1\r\n\r\n${Buffer.from(START_UP.join(""), "hex").toString("latin1")}`,
    "latin1",
  );
  await Promise.all([leaver.peer.closed, browser.peer.closed]);
  expect([nodes.length, await master.ask(STATUS, 6), await master.ask("102202496D16", 6)]).toEqual([
    32,
    IS_THERE,
    "100222002416",
  ]);
  expect([browser.peer.received, output.stderr.includes("data exchange begins")]).toEqual(["", false]);
});

test.each([
  [
    ["--bus", "/dev/no-such-tty"],
    /cannot open \/dev\/no-such-tty: there is no such device; look for the adapter/,
  ],
  [["--bus", "/dev/null"], /it is no serial device/],
  [["--pty", "/no/such/folder/dp"], /its folder does not exist/],
  [["--address", "2"], /--address: expected a whole number from 3 to 99/],
  [["--address", "3,3"], /address 3 is given twice/],
  [["--address", "3-4", "--node-id", "1"], /node-id and address must list the same number of nodes/],
  [["--bit-rate", "250"], /bit-rate: expected 9.6, 19.2, .* or 12000/],
  [["--slcan-port", "0"], /slcan-port is a setting of CANopen, and the nodes are on PROFIBUS-DP/],
  [["--single-turn"], /single-turn does not apply/],
])("%j is one line with the remedy", async (args, message) => {
  const { code, stderr } = await vencoder([...RUN, ...args]);
  expect([code, stderr.split("\n")]).toEqual([2, [expect.stringMatching(message), ""]]);
});

test.runIf(process.getuid?.() > 0)("a device that is forbidden names the group to join", async () => {
  const path = scratchFile("tty", "");
  chmodSync(path, 0);
  expect((await vencoder([...RUN, "--bus", path])).stderr).toContain("permission is denied; join the group");
});

test("a port that is busy names its flag", async () => {
  const { ports } = await slave();
  expect((await vencoder([...RUN, "--serial-port", `${ports.serial}`])).stderr).toContain(
    "is in use; choose another with --serial-port",
  );
});

test("ctl, HTTP and a recorded motion work as on CAN", async () => {
  const { panel, ports } = await slave(
    "--address",
    "7",
    "--motion",
    scratchFile("run.csv", "t,position (cm)\n0,12\n1,12\n"),
  );
  const ctl = async (...words: string[]) =>
    (await vencoder(["ctl", "--http-port", `${ports.http}`, ...words])).stdout;
  const post = async (path: string, body: object) =>
    (await fetch(`${panel}api${path}`, { method: "POST", body: JSON.stringify(body) })).json();
  expect(await post("/nodes/7/master", { action: "quick-start" })).toEqual({ output: "positions 12000" });
  await ctl("--node", "7", "fault", "no-answer");
  expect(await post("/nodes/7/master", { action: "exchange" })).toEqual({
    error: "Data_Exchange: no answer",
  });
  expect(JSON.parse(await ctl("status", "--json"))).toMatchObject([
    { node: 7, bus: "profibus", state: "data-exchange", master: 1, position: 12000, faults: ["no-answer"] },
  ]);
  await ctl("clear");
  await post("/frame", { frame: request(SAP.prm, "40 0101 00 AAAC 00", { to: 7, from: 1 }) });
  expect(await ctl("status")).toMatch(/^node 7: wait-prm, address 7, position 12000/);
});

test("its first state folder opens, with the magnets' places and the offset", async () => {
  const folder = scratchFolder();
  cpSync("test/fixtures/state-tr-la-profibus", folder, { recursive: true });
  const { ports } = await slave("--magnets", "2", "--state", folder);
  const { ask } = await tcpMaster(ports.serial);
  for (const step of START_UP) await ask(step, 1);
  // It was preset to 100 with the magnets at 250 and 350 mm.
  expect(await ask(request(undefined, "00000000"), 17)).toContain("0000006400002774");
});

describe("the GSD", () => {
  const valuesOf = (text: string, key: string) =>
    [...text.matchAll(new RegExp(`^${key}=(.*)$`, "gm"))].map(([, value]) => value);

  test("has the manual's name, ident, sizes and modules, in lines that old tools take", async () => {
    const folder = scratchFolder();
    const { stdout } = await vencoder(["describe", ...MODEL]);
    expect((await vencoder(["describe", ...MODEL, "--out", folder])).stdout).toBe(
      `${join(folder, "TRM2AAAC.GSD")}\n`,
    );
    expect(readFileSync(join(folder, "TRM2AAAC.GSD"), "ascii")).toBe(stdout);
    expect(stdout).toMatch(/^#Profibus_DP\r\n([ -~]{0,78}\r\n)+$/);
    const keys =
      "Ident_Number Model_Name Max_Module Max_Input_Len Max_Output_Len Max_Diag_Data_Len Max_User_Prm_Data_Len 12M_supp";
    expect(keys.split(" ").flatMap((key) => valuesOf(stdout, key))).toEqual([
      "0xAAAC",
      '"TR LA/LP X12 Multisensor"',
      "12",
      "48",
      "4",
      "57",
      "14",
      "1",
    ]);
    const modules = stdout
      .split(/^(?=Module=)/m)
      .slice(1)
      .map((block) => [
        valuesOf(block, "Module")[0],
        valuesOf(block, "Ext_User_Prm_Data_Const\\(\\d+\\)").join("").replace(/0x|,/g, ""),
      ]);
    // Some masters send the modules' bytes alone, and others put the device's before them.
    expect(stdout.split(/^Module=/m)[0]).not.toMatch(/^(Ext_)?User_Prm_Data/m);
    expect(valuesOf(stdout, "Ext_Module_Prm_Data_Len")).toEqual(["2", "2", "10", "10", "14"]);
    const [class1, class2, extended] = Object.values(USER_DATA).map((data) => data.replaceAll(" ", ""));
    expect(modules).toEqual([
      ['"PNO Class 1 16 bit" 0xD0', class1],
      ['"PNO Class 1 32 bit" 0xD1', class1],
      ['"PNO Class 2 16 bit" 0xF0', class2],
      ['"PNO Class 2 32 bit" 0xF1', class2],
      ['"TR-extended 32 bit" 0xF1', extended],
      ['"Additional magnet 16 bit" 0xD0', ""],
      ['"Additional magnet 32 bit" 0xD1', ""],
    ]);
  });

  test("offers the values of 32 bits as two words, at the manual's bytes", async () => {
    const { stdout } = await vencoder(["describe", ...MODEL]);
    const block = stdout.slice(stdout.indexOf('Module="TR-extended')).split("EndModule")[0];
    const fields = [...block.matchAll(/Ref\((\d+)\)=(\d+)/g)].map(([, offset, number]) => {
      const [, name, type] = new RegExp(`ExtUserPrmData=${number} "(.*)"\r\n(.*)`).exec(stdout);
      return `${Number(offset) + 8} ${name}: ${type}`;
    });
    expect(fields).toEqual([
      "9 Code sequence: Bit(0) 0 0-1",
      "9 Class 2 functionality: Bit(1) 1 0-1",
      "9 Scaling function: Bit(3) 0 0-1",
      "14 Total measuring range hi: Unsigned16 1 0-256",
      "16 Total measuring range lo: Unsigned16 34464 0-65535",
      "18 Preset 1 value hi: Unsigned16 0 0-256",
      "20 Preset 1 value lo: Unsigned16 1 0-65535",
    ]);
  });
});

describe("beside CANopen", () => {
  const MIXED =
    "set: [1017=0]\nrpm: 0\nnodes:\n  - { node-id: 1 }\n  - { model: tr-la-profibus, address: 5 }\n";

  test("what stands at the top holds for the nodes that it fits, and a command for the buses that know it", async () => {
    const config = scratchFile("rig.yaml", `bus: embedded\nbit-rate: 125\n${MIXED}`);
    const running = await start([
      "--config",
      config,
      ...["http", "serial", "slcan", "socketcand"].flatMap((name) => [`--${name}-port`, "0"]),
    ]);
    onTestFinished(() => running.stop("SIGKILL"));
    const ctl = (input: string) => vencoder(["ctl", "--http-port", `${running.ports.http}`, "-"], { input });
    const { stdout } = await ctl(
      "fault no-heartbeat\nfault no-answer\nfault mute\nwrite 6003 9\nread 6004\nread range\nstatus\n",
    );
    expect(stdout.split("\n")).toEqual([
      "node 1: 9",
      "node 5: 100000",
      expect.stringMatching(/^node 1: .*faults no-heartbeat mute$/),
      expect.stringMatching(/^node 5: .*faults no-answer mute$/),
      "",
    ]);
    expect((await ctl("node 5 fault no-heartbeat")).stderr).toContain(
      "the bus of node 5 has no fault no-heartbeat",
    );
    expect(running.buses).toEqual(["canopen on embedded", "profibus on embedded"]);
  });

  test.each([
    [
      "bus: /dev/no-such-tty\n" + MIXED.replace("node-id: 1", "bus: embedded"),
      /cannot open \/dev\/no-such-tty/,
    ],
    ["bus: lo\n" + MIXED, /bus: "lo" is no CANopen or PROFIBUS-DP bus/],
    [MIXED.replace("address: 5", "operational: true"), /rig.yaml:5:5: operational is a setting of CANopen/],
    [MIXED.replace("node-id: 1", "node-id: 5"), /node-ID 5 is given twice/],
  ])("%j is refused", async (text, message) => {
    expect(await vencoder(["--config", scratchFile("rig.yaml", text), "--http-port", "0"])).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(message),
    });
  });

  test("describe writes a file for each, or prints the one that is chosen", async () => {
    const [config, folder] = [scratchFile("rig.yaml", MIXED), scratchFolder()];
    const describeRig = (...args: string[]) => vencoder(["describe", "--config", config, ...args]);
    expect((await describeRig("--out", folder)).stdout).toBe(
      ["tr-c582.eds", "TRM2AAAC.GSD"].map((name) => `${join(folder, name)}\n`).join(""),
    );
    expect((await describeRig("--node-id", "1")).stdout).toBe(readFileSync("eds/tr-c582.eds", "utf8"));
    expect((await describeRig()).stderr).toContain("choose one of them with --node-id");
    expect((await vencoder(["eds", ...MODEL])).stderr).toContain("see vencoder describe");
  });

  test.each([
    [["--bus", "embedded"], "canopen", /profibus\/(?!kind)/],
    [MODEL, "profibus", /canopen\/(bus|device)/],
  ])("a start with %j loads only its own bus", async (args, own, foreign) => {
    const folder = scratchFolder();
    const hooks = `export const load = (url, context, next) => (fs.appendFileSync(${JSON.stringify(join(folder, "loaded"))}, url + "\\n"), next(url, context));`;
    writeFileSync(join(folder, "hooks.mjs"), `import fs from "node:fs";\n${hooks}`);
    const running = await start([...args, "--http-port", "0"], {
      env: { ...process.env, NODE_OPTIONS: `--no-warnings --loader ${join(folder, "hooks.mjs")}` },
    });
    await running.stop();
    const loaded = readFileSync(join(folder, "loaded"), "utf8");
    expect([loaded.includes(`${own}/bus.js`), foreign.exec(loaded)?.[0]]).toEqual([true, undefined]);
  });
});
