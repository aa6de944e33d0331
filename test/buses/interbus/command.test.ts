// @module-tag slow
import { cpSync } from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import { connection, execute, start, until, vencoder } from "../../support/command.js";
import { mbpoll } from "../../support/prerequisites.js";
import { scratchFile, scratchFolder } from "../../support/scratch.js";

const MODEL = ["--model", "tr-ze-interbus"];
const RUN = ["--http-port", "0", "--modbus-port", "0"];
const RING =
  "model: tr-ze-interbus\nshaft: 2.5\nnodes: [{profile: k3}, {profile: tr}, {profile: k1, rpm: 60}]";

async function ring(...args: string[]) {
  const running = await start([...RUN, ...args]);
  onTestFinished(() => running.stop("SIGKILL"));
  const poll = async (register: number, ...more: string[]) => {
    const options = [
      "-0",
      "-1",
      "-o",
      "10",
      "-t",
      "4:hex",
      "-r",
      `${register}`,
      "-p",
      `${running.ports.modbus}`,
    ];
    const { stdout, stderr } = await execute(mbpoll(), [...options, ...more]);
    return [...stdout.matchAll(/^\[\d+\]:\s+0x(\w+)/gm)].map(([, word]) => word).join("") || stderr.trim();
  };
  const read = (register: number, count = 2) => poll(register, "-c", `${count}`, "127.0.0.1");
  /** Writes each OUT word, and waits for its IN word, as a PLC does. */
  async function handshake(device: number, outputs: string, inputs: string) {
    for (const [i, word] of outputs.split(" ").entries()) {
      await poll(9000 + 2 * device, "127.0.0.1", ...word.match(/.{4}/g).map((half) => `0x${half}`));
      await until(
        async () => (await read(8000 + 2 * device)) === inputs.split(" ")[i],
        `the answer to ${word}`,
      );
    }
  }
  return { ...running, read, handshake };
}

describe.runIf(mbpoll())("mbpoll", () => {
  test("reads a moving position, and takes a K3 and a TR encoder through the manual's examples", async () => {
    const { handshake, read, stop } = await ring(
      "--config",
      scratchFile("ring.yaml", RING),
      "--state",
      scratchFolder(),
      "--trace",
    );
    const first = await read(8004, 1);
    await until(async () => (await read(8004, 1)) !== first);
    await handshake(0, "0207A120 04000001 80000000", "C207A120 C4000001 82002800");
    await handshake(
      0,
      "04001000 080003E8 80000000 40000000 00000000",
      "C4001000 C80003E8 00002800 C0000000 000003E8",
    );
    await handshake(
      1,
      "C200270F 00000000 C300000A 00000000 88000000 00000000",
      "C200270F 00002800 C300000A 00002800 88000000 000009C4",
    );
    expect([first, await read(1400, 4), await read(8009)]).toEqual([
      expect.stringMatching(/^[0-9A-F]{4}$/),
      "0003023702330136",
      expect.stringContaining("Illegal data address"),
    ]);
    const { stdout, stderr } = await stop();
    const lines = stdout.replace(/^\S+ ib0 /gm, "").split("\n");
    expect(lines.filter((line) => line.startsWith("place 1")).slice(0, 6)).toEqual([
      "place 1 OUT 0207A120 write steps = 500000",
      "place 1 IN C207A120 parameters: steps = 500000",
      "place 1 OUT 04000001 write revolutions = 1",
      "place 1 IN C4000001 parameters: revolutions = 1",
      "place 1 OUT 80000000 enable operation",
      "place 1 IN 82002800 malfunction 1: a parameter is out of range",
    ]);
    expect(lines).toContain("place 2 IN 88000000 data check: no failure");
    expect(stderr).toMatch(/the number of steps is 500000, expected 1 to 8192/);
    expect(stderr).not.toContain("the ring is broken");
  });

  test("is served while a stranger is sent away, and after a client that leaves mid-request", async () => {
    const { output, ports, read } = await ring(...MODEL, "--shaft", "2.5");
    const [stranger, leaver] = await Promise.all([1, 2].map(() => connection(ports.modbus)));
    stranger.socket.write("SSH-2.0-client\r\n");
    leaver.socket.end(Buffer.from("000100000006", "hex"));
    await Promise.all([stranger.closed, leaver.closed]);
    expect(await read(8000)).toBe("00002800");
    await until(() => output.stderr.includes("it does not speak Modbus TCP"));
  });

  test("finds the parameters and shifts of the first state folder", async () => {
    const folder = scratchFolder();
    cpSync("test/fixtures/state-tr-ze-interbus", folder, { recursive: true });
    const { handshake, read } = await ring(
      "--config",
      scratchFile("ring.yaml", RING.replace("shaft: 2.5\n", "")),
      "--state",
      folder,
    );
    // At 2.5 revolutions the K3 was given 3600 steps and preset to 1000, and the TR 10000 steps and 7.
    expect(await read(8000, 4)).toBe("000003E800000007");
    await handshake(0, "82000000", "82000E10");
    await handshake(1, "82000000", "8200270F");
  });
});

test("ctl, HTTP and a recorded motion work as on CAN", async () => {
  const motion = scratchFile("run.csv", "t,position (deg)\n0,900\n1,900\n");
  const { panel, ports } = await ring(...MODEL, "--node-id", "4-5", "--motion", motion);
  const ctl = async (input: string) =>
    (await vencoder(["ctl", "--http-port", `${ports.http}`, "-"], { input })).stdout;
  const post = async (body: object) =>
    (await fetch(`${panel}api/nodes/5/master`, { method: "POST", body: JSON.stringify(body) })).json();
  expect(await post({ action: "write", words: "02000E10 80000000 0" })).toEqual({
    output: "IN C2000E10 00002328 00002328",
  });
  expect(await ctl("node 4 power off\nnode 5 read steps\nnode 5 status\n")).toMatch(
    /^3600\nnode 5: operation, K3, IN 00002328, position 9000.*ring broken at 1\n$/,
  );
  expect(await post({ action: "read" })).toEqual({ error: "the ring is broken at place 1" });
});

test("describe prints the register map of the ring", async () => {
  const { stdout } = await vencoder(["describe", "--config", scratchFile("ring.yaml", RING)]);
  expect(stdout.replace(/ +/g, " ")).toContain(
    "1 1 K3 0237h 8000-8001 9000-9001 8005-8006\n2 2 TR 0233h 8002-8003 9002-9003 8007-8008\n3 3 K1 0136h 8004\n",
  );
});

test.each([
  [["--profile", "k4"], /--profile: expected k1, k2, k3 or tr/],
  [["--node-id", "1-64"], /a ring has room for 63 devices/],
  [["--resolution", "131073"], /resolution: expected a whole number from 1 to 131072/],
  [["--revolutions", "100"], /revolutions: expected a power of two from 1 to 65536/],
  [["--bus", "eth0"], /no INTERBUS master can attach to "eth0"/],
  [["--serial", "5"], /serial does not apply to tr-ze-interbus, whose identity is fixed/],
])("%j is one line with the remedy", async (args, message) => {
  const { code, stderr } = await vencoder([...MODEL, ...RUN, ...args]);
  expect([code, stderr.split("\n")]).toEqual([2, [expect.stringMatching(message), ""]]);
});
