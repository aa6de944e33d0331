// @module-tag slow
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { execute, start } from "../support/command.js";
import { AFTER_THREE_REVOLUTIONS, MACHINE, STEPPED, turnThriceAndRead } from "../support/five.js";
import { tshark } from "../support/prerequisites.js";

const folder = mkdtempSync(join(tmpdir(), "vencoder-"));
const file = join(folder, "machine.pcapng");

beforeAll(async () => {
  const running = await start(["--config", MACHINE, ...STEPPED, "--capture", file]);
  await turnThriceAndRead(running.ports).finally(() => running.stop());
}, 60_000);
afterAll(() => rmSync(folder, { recursive: true }));

test.runIf(tshark())(
  "tshark finds four buses in one capture, and no flaw in the made-up TCP",
  async () => {
    const shown = async (filter: string, ...fields: string[]) => {
      const checks = ["-o", "ip.check_checksum:TRUE", "-o", "tcp.check_checksum:TRUE"];
      const columns = fields.flatMap((name) => ["-e", name]);
      const { stdout } = await execute(tshark(), [
        "-r",
        file,
        ...checks,
        "-Y",
        filter,
        "-Tfields",
        ...columns,
      ]);
      return [...new Set(stdout.split("\n").filter(Boolean))].sort();
    };
    expect(await shown("frame", "frame.interface_name")).toEqual(["can0", "dp0", "ib0", "pn0"]);
    const fields = ["tcp.srcport", "modbus.regval_uint16", "ip.checksum.status", "tcp.checksum.status"];
    expect(await shown("modbus.request_frame", ...fields)).toEqual([
      `502\t0,${AFTER_THREE_REVOLUTIONS.interbus}\t1\t1`,
    ]);
    const flawed = "tcp && (_ws.malformed || tcp.analysis.flags || _ws.expert.severity >= note)";
    expect(await shown(flawed, "_ws.expert.message")).toEqual([]);
  },
  60_000,
);
