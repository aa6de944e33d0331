import { once } from "node:events";
import { onTestFinished } from "vitest";
import { execute, launch, MAIN, whenReady } from "./command.js";

/** A network namespace that lasts as long as the test. Nothing sent in it reaches the machine's interfaces. */
export async function namespace() {
  const holder = launch("unshare", ["-rn", "sh", "-c", "ip link set lo up && echo made && exec cat"]);
  onTestFinished(() => holder.stop("SIGKILL"));
  await once(holder.child.stdout, "data");
  const inside = (words: string[]) => [
    "-U",
    "-n",
    "--preserve-credentials",
    "-t",
    `${holder.child.pid}`,
    ...words,
  ];
  const begin = (...words: string[]) => {
    const running = launch("nsenter", inside(words));
    onTestFinished(() => running.stop("SIGKILL"));
    return running;
  };
  return {
    begin,
    run: (...words: string[]) => execute("nsenter", inside(words)),
    simulator: (...args: string[]) => whenReady(begin(process.execPath, MAIN, "run", ...args)),
  };
}
