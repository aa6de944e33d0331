// @module-tag slow
import { cpSync, readFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { start, until, vencoder } from "../../../../support/command.js";
import { namespace } from "../../../../support/namespace.js";
import { namespaces, scapy } from "../../../../support/prerequisites.js";
import { scratchFile, scratchFolder } from "../../../../support/scratch.js";

const FILE = "test/fixtures/drehgeber.xml";
const PORTS = ["--http-port", "0", "--ethernet-port", "0"];

test.runIf(namespaces() && scapy()).each([
  ["its own defaults", "", 2.5 * 65536],
  ["3600 steps in 5000, counter-clockwise", "Schritte=3600,GesamtH=0,GesamtL=5000,Richtung=1", 1000],
])("scapy starts it from %s", async (_what, changes, position) => {
  const space = await namespace();
  const plc = space.begin(
    scapy(),
    "test/buses/profinet/models/from-gsdml/project.py",
    changes,
    "--lines",
    "1",
  );
  await until(() => plc.output.stdout.includes("waiting") || plc.child.exitCode !== null);
  const running = await space.simulator("--gsdml", FILE, "--bus", "enc0", "--shaft", "2.5");
  expect(await plc.ended).toMatchObject({
    code: 0,
    stdout: expect.stringContaining(`encoder-1: ${position}\n`),
  });
  expect((await running.stop()).stderr).not.toContain("there is a parameter error");
});

test("describe hands out the vendor's file, and says what was made of it", async () => {
  const { stdout, stderr } = await vencoder(["describe", "--gsdml", FILE]);
  expect(stdout).toBe(readFileSync(FILE, "utf8"));
  expect(stderr).toMatch(/^only kept +field "Filtertiefe"/m);
});

test("the first state folder of a GSDML opens, and another device refuses it", async () => {
  const folder = scratchFolder();
  cpSync("test/fixtures/state-gsdml", folder, { recursive: true });
  const other = scratchFile("other.xml", readFileSync(FILE, "utf8").replace("0x0D0E", "0x0D0F"));
  expect(await vencoder(["run", "--gsdml", other, "--state", folder, ...PORTS])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("0ABCh:0D0Eh"),
  });
  const running = await start(["--gsdml", FILE, "--state", folder, ...PORTS]);
  onTestFinished(() => running.stop("SIGKILL"));
  // It was preset to 1000 at 2.5 revolutions.
  const { stdout } = await vencoder(["ctl", "--http-port", `${running.ports.http}`, "read", "offset"]);
  expect(stdout).toBe(`${1000 - 2.5 * 65536}\n`);
});
