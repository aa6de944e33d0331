import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, readlinkSync } from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import { FREE_PORTS, launch, MAIN, slcanMaster, whenReady } from "../support/command.js";
import { namespaces } from "../support/prerequisites.js";
import { scratchFile } from "../support/scratch.js";

const HIDE_KOFFI = `const { prototype } = require("node:module"), real = prototype.require;
  prototype.require = function (name) { return real.call(this, name === "koffi" ? "./none" : name); };`;
const SCHED_FIFO = "1";

/** Starts a node behind those words, and waits for 50 of its heartbeats. */
async function beating(before: string[], ...flags: string[]) {
  const [command, ...args] = [
    ...before,
    MAIN,
    "--bus",
    "embedded",
    ...FREE_PORTS,
    "--set",
    "1017=1",
    ...flags,
  ];
  const running = await whenReady(launch(command, args));
  onTestFinished(() => running.stop("SIGKILL"));
  const master = await slcanMaster(running.ports.slcan);
  for (let i = 0; i < 50; i++) expect(await master.next("701")).toBe("701#7F");
  const about = (file: string) => readFileSync(`/proc/${running.child.pid}/${file}`, "utf8");
  const files = `/proc/${running.child.pid}/fd`;
  return {
    stop: running.stop,
    log: running.output.stderr,
    hasKernelTimer: readdirSync(files).some((name) => readlinkSync(`${files}/${name}`).includes("timerfd")),
    policy: about("stat").split(") ")[1].split(" ")[38],
    locksMemory: !/VmLck:\s+0 kB/.test(about("status")),
  };
}

describe.runIf(process.platform === "linux")("on Linux", () => {
  test("deadlines come from a kernel timer, and nothing else is asked for", async () => {
    expect(await beating([process.execPath])).toMatchObject({
      hasKernelTimer: true,
      policy: "0",
      locksMemory: false,
    });
  });

  test("without koffi they come all the same, and --realtime says what it lacks", async () => {
    expect(
      await beating([process.execPath, "-r", scratchFile("hide.cjs", HIDE_KOFFI)], "--realtime"),
    ).toMatchObject({
      hasKernelTimer: false,
      log: expect.stringMatching(/optional package koffi.*was refused/),
    });
  });

  test.runIf(spawnSync("chrt", ["-f", "20", "true"]).status === 0)(
    "--realtime gets its scheduling",
    async () => {
      const { policy, locksMemory, log, stop } = await beating([process.execPath], "--realtime");
      expect([policy, locksMemory || log.includes("locked memory was refused")]).toEqual([SCHED_FIFO, true]);
      expect((await stop()).code).toBe(0);
    },
  );

  test.runIf(namespaces())("--realtime without the rights names them, and goes on", async () => {
    const powerless = ["prlimit", "--rtprio=0", "--memlock=65536", "unshare", "-r", process.execPath];
    expect(await beating(powerless, "--realtime")).toMatchObject({
      policy: "0",
      log: expect.stringMatching(/CAP_SYS_NICE or ulimit -r 20[^]*CAP_IPC_LOCK or ulimit -l unlimited/),
    });
  });
});
