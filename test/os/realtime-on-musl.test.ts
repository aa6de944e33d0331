import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { FREE_PORTS, start } from "../support/command.js";
import { scratchFile } from "../support/scratch.js";

const AS_MUSL = "#include <errno.h>\nint sched_setscheduler() { errno = ENOSYS; return -1; }\n";
const SCHED_FIFO = "1";

test.runIf(spawnSync("chrt", ["-f", "20", "cc", "--version"]).status === 0)(
  "--realtime gets its scheduling from a C library whose sched_setscheduler is ENOSYS",
  async () => {
    const source = scratchFile("as-musl.c", AS_MUSL);
    execFileSync("cc", ["-shared", "-fPIC", "-o", `${source}.so`, source]);
    const env = { ...process.env, LD_PRELOAD: `${source}.so` };
    const { child, stop } = await start(["--bus", "embedded", ...FREE_PORTS, "--realtime"], { env });
    onTestFinished(() => stop("SIGKILL"));
    const fields = readFileSync(`/proc/${child.pid}/stat`, "utf8").split(") ")[1].split(" ");
    expect({ priority: fields[37], policy: fields[38] }).toEqual({ priority: "20", policy: SCHED_FIFO });
  },
);
