import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import type { Log } from "../base/log.js";
import { TimeSlice } from "../time/time-slice.js";
import { queueLines } from "./line-queue.js";

const FOREGROUND_CHECK_MS = 1000;

/** Hands over each line of stdin when the one before is done, and returns how to stop. Its end, or a broken one, ends nothing else. */
export function readCommands(obey: (line: string) => Promise<void>, log: Log): () => void {
  const { stdin } = process;
  const commands = queueLines(
    async (lines, begin) => {
      const slice = new TimeSlice();
      for (const line of lines) {
        begin(line);
        if (slice.isOver) await slice.renew();
        if (!commands.destroyed) await obey(line.text);
      }
    },
    (line, seconds) => log.warn("the commands on stdin lag behind their writer", { line, seconds }),
  );
  const stop = (): void => {
    commands.destroy();
    stdin.destroy();
  };
  stdin.on("error", () => {});
  if (!stdin.isTTY || process.platform === "win32") return stop;

  // A job in the background is stopped when it reads its terminal, so it reads only while in the foreground.
  let poll: NodeJS.Timeout | undefined;
  const follow = (): void => {
    clearTimeout(poll);
    if (inForeground()) return void stdin.resume();
    stdin.pause();
    poll = setTimeout(follow, FOREGROUND_CHECK_MS).unref();
  };
  process.on("SIGCONT", follow);
  follow();
  return () => {
    clearTimeout(poll);
    process.off("SIGCONT", follow);
    stop();
  };
}

function inForeground(): boolean {
  try {
    const [group, foregroundGroup] = processGroups();
    return group === foregroundGroup || Number(foregroundGroup) <= 0;
  } catch {
    return true;
  }
}

function processGroups(): (string | undefined)[] {
  if (process.platform !== "linux") {
    return execFileSync("ps", ["-o", "pgid=", "-o", "tpgid=", "-p", `${process.pid}`], { encoding: "utf8" })
      .trim()
      .split(/\s+/);
  }
  const [, , group, , , foregroundGroup] = readFileSync("/proc/self/stat", "utf8")
    .replace(/^.*\) /s, "")
    .split(" ");
  return [group, foregroundGroup];
}
