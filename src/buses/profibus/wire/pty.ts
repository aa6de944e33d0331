import { existsSync, lstatSync, readlinkSync, rmSync, symlinkSync } from "node:fs";
import { codeOf, messageOf, UsageError } from "../../../base/errors.js";
import type { Log } from "../../../base/log.js";
import type { StreamEnd } from "../../../net/stream.js";
import { loadLibc } from "../../../os/libc.js";
import { Pty } from "../../../os/pty.js";
import { removeAtThreadEnd } from "../../../os/thread-end.js";
import type { Line } from "./line.js";

const CAUSES = new Map([
  [
    "EEXIST",
    "something is there already, perhaps the link of another simulator; remove it, or name another path",
  ],
  ["ENOENT", "its folder does not exist; make it, or name another path"],
  ["EACCES", "permission is denied; name a path in a folder that you may write to, such as /tmp"],
]);

/** Makes `link` lead to a pseudo-terminal on the line, and returns how to take it away. */
export function openPty(link: string, line: Line, log: Log): () => void {
  const libc = loadLibc();
  if (!libc)
    throw new UsageError("--pty needs Linux or macOS, and the optional package koffi; use --serial-port");
  const pty = refusing(link, () => {
    // That of a simulator which was killed. Our own pty may be about to take its number.
    if (targetOf(link) !== undefined && !existsSync(link)) rmSync(link);
    return new Pty(libc);
  });
  const connect = (): StreamEnd => line.connect((bytes) => pty.write(bytes));
  let end = connect();
  pty.listen({
    receive: (bytes) => end.receive(bytes),
    // Each master has a stream of its own, so neither half a frame nor a late answer reaches the next.
    vacated() {
      end.close();
      end = connect();
    },
    failed: () => log.warn("the pseudo-terminal has failed", { pty: link }),
  });
  try {
    refusing(link, () => symlinkSync(pty.path, link));
  } catch (error) {
    pty.close();
    throw error;
  }
  const removeLink = removeAtThreadEnd(link, () => targetOf(link) === pty.path);
  return () => {
    end.close();
    removeLink();
    pty.close();
  };
}

function targetOf(link: string): string | undefined {
  return lstatSync(link, { throwIfNoEntry: false })?.isSymbolicLink() ? readlinkSync(link) : undefined;
}

function refusing<T>(link: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    const cause =
      CAUSES.get(codeOf(error) ?? "") ?? `${messageOf(error)}; name another path, or use --serial-port`;
    throw new UsageError(`cannot make the pty ${link}: ${cause}`);
  }
}
