import { vencoder } from "../support/command.js";
import { scratchFile } from "../support/scratch.js";

export const run = (script: string | Buffer, ...args: string[]) =>
  vencoder(["test", scratchFile("a.cantest", script), ...args]);
export const inLog = (script: string, log: string, ...args: string[]) =>
  run(script, "--log", scratchFile("a.log", log), ...args);
export const statuses = (stdout: string) =>
  [...stdout.matchAll(/^ {2}(ok|FAILED|not run)/gm)].map(([, status]) => status);

export const dropped = (channel = "can0") =>
  `DROPCOUNT: dropped 3 CAN frames on '${channel}' socket (total drops 3)`;

/** Takes "seconds frame" or "seconds channel frame", and leaves other lines as they are. */
export const logOf = (...lines: string[]) =>
  lines
    .map((line) =>
      line.replace(
        /^([\d.]+) (?:(\S+) )?(\S+)$/,
        (_all, time, channel = "can0", frame) => `(${Number(time).toFixed(6)}) ${channel} ${frame}`,
      ),
    )
    .join("\n") + "\n";
