// @module-tag slow
import { cpSync } from "node:fs";
import { expect, test } from "vitest";
import { slcanMaster, vencoder } from "../support/command.js";
import { entry, pdo, ROTARY } from "../support/eds.js";
import { scratchFile, scratchFolder, simulator } from "../support/scratch.js";

const eds = ROTARY + entry("2000", 7, "ro") + entry("2001", 7, "ro") + entry("3000", 5, "ro");
const scalable =
  ROTARY +
  entry("6001", 7, "rw", "1024", "LowLimit=1\nHighLimit=16384") +
  entry("6002", 7, "rw", "4096", "LowLimit=1\nHighLimit=67108864") +
  entry("6003", 7, "rw");

test("a state folder of format 1 that was written under limits above the defaults opens whole", async () => {
  const folder = scratchFolder();
  cpSync("test/fixtures/state-format-1-eds", folder, { recursive: true });
  for (const start of [1, 2]) {
    const running = await simulator("--eds", scratchFile("a.eds", scalable), "--state", folder);
    const master = await slcanMaster(running.ports.slcan);
    expect(await master.ask("601#4004600000000000"), `start ${start}`).toBe("581#43046000D2040000");
    expect((await running.stop()).stderr).not.toContain("revolutions without power");
  }
});

test("bindings from flags and from a configuration file add up", async () => {
  const config = scratchFile("bus.yaml", `eds: ${scratchFile("a.eds", eds)}\nbind: [2000=6004]\n`);
  const script = scratchFile("a.cantest", "set 1\nread 2000 = 8192\nread 2001 = 8192\nread 3000 = 1\n");
  const flags = ["--config", config, "--bind", "2001=6004", "--bind", "3000=node-id"];
  expect(await vencoder(["test", script, ...flags])).toMatchObject({ code: 0 });
});

test.each([["eds"], ["test", "--suite", "generic"], ["decode"]])(
  "the command %s names a line that it had to mend",
  async (...command) => {
    const { stderr } = await vencoder([
      ...command,
      "--eds",
      scratchFile("a.eds", `${ROTARY}[2001\nDataType=6\nAccessType=ro\n`),
    ]);
    expect(stderr).toMatch(/a\.eds: line 11: "\[2001" was read as \[2001\]/);
  },
);

test("vencoder eds applies the nameplate flags to a vendor's file", async () => {
  const file = scratchFile("a.eds", ROTARY + entry("1018sub1", 7, "ro", "1"));
  expect((await vencoder(["eds", "--eds", file, "--vendor-id", "0x55"])).stdout).toBe(
    ROTARY + entry("1018sub1", 7, "ro", "0x00000055"),
  );
});

test("the generic suite maps the second PDO itself", async () => {
  const standard = [
    entry("1001", 5, "ro") +
      entry("1008", 9, "const", "Example") +
      entry("1017", 6, "rw") +
      entry("1018sub1", 7, "ro"),
    entry("6000", 6, "rw", "4") + entry("6003", 7, "rw") + entry("6200", 6, "rw") + entry("6500", 6, "ro"),
    entry("6501", 7, "ro", "8192") + entry("6502", 6, "ro", "4096"),
    pdo(0x1800, "$NODEID+0x180", 254, "0x60040020") + pdo(0x1801, "$NODEID+0x280", 1),
  ];
  const eds = scratchFile("a.eds", ROTARY + standard.join(""));
  expect((await vencoder(["test", "--suite", "generic", "--eds", eds])).stdout).toMatch(
    /22 passed.* 0 failed, 0 not run/,
  );
});
