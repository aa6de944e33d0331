import fs, { readdirSync, writeFileSync } from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { join } from "node:path";
import { beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { silentLog } from "../../src/base/log.js";
import { renameWithRetries } from "../../src/storage/rename.js";
import { StateFolder } from "../../src/storage/state-folder.js";
import { createSimulation } from "../../src/index.js";
import { scratchFolder } from "../support/scratch.js";

/** The next renames fail with these codes. */
const failures = [];

beforeAll(() => {
  const spies = [
    [fs, "renameSync"],
    [fs.promises, "rename"],
  ].map(([module, name]) => {
    const rename = module[name];
    return vi.spyOn(module, name).mockImplementation((from, to) => {
      if (failures.length > 0) throw Object.assign(new Error("refused"), { code: failures.shift() });
      return rename(from, to);
    });
  });
  syncBuiltinESMExports();
  return () => {
    spies.forEach((spy) => spy.mockRestore());
    syncBuiltinESMExports();
  };
});

function failWith(...codes: string[]) {
  failures.push(...codes);
  onTestFinished(() => void failures.splice(0));
}

test("a state file that is held for a moment is still saved", async () => {
  const path = scratchFolder();
  const folder = await StateFolder.open(path, silentLog);
  const simulation = createSimulation();
  simulation.openStore = (name, device) => folder.openStore(name, device);
  simulation.addNode({ model: "cia406" });
  const heard = [];
  const master = simulation.attach(({ data }) => heard.push(data[0]));
  failWith("EPERM", "EBUSY", "EACCES");
  master.send("601#2310100173617665");
  await folder.close();
  expect([heard, failures, readdirSync(path)]).toEqual([[0x60], [], ["node-1.json"]]);
});

test("a damaged file that is held for a moment is still set aside", async () => {
  const path = scratchFolder();
  writeFileSync(join(path, "a.json"), "{");
  const folder = await StateFolder.open(path, silentLog);
  failWith("EPERM", "EBUSY", "EACCES");
  folder.openStore("a", "device");
  await folder.close();
  expect(readdirSync(path)).toEqual(["a.json.damaged-1"]);
});

test.each([
  ["lasts", Array(100).fill("EPERM")],
  ["is of another kind", ["ENOSPC"]],
])("a failure that %s is passed on", async (_what, codes) => {
  failWith(...codes);
  await expect(renameWithRetries("missing", "elsewhere")).rejects.toMatchObject({ code: codes[0] });
});
