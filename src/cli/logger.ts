import { pino } from "pino";
import type { Log, LogFields } from "../base/log.js";
import { printable } from "../base/text.js";
import { BufferedStdout } from "../app/buffered-stdout.js";

const WARNINGS_PER_WINDOW = 5;
const WINDOW_MS = 10_000;

export interface Logger extends Log {
  /** An answer to something that the user just did, so it is never held back. */
  error(message: string): void;
  close(): void;
}

/** Logs to stderr: readable on a terminal, JSON lines otherwise. Repeats of a warning are counted, not shown. */
export function createLogger(): Logger {
  const outlet = new BufferedStdout(process.stderr);
  const format = process.stderr.isTTY ? readable : (line: string): string => line.trimEnd();
  const logger = pino({ base: undefined }, { write: (line) => outlet.write(() => format(line)) });
  const windows = new Map<string, { count: number; latest: LogFields; end: NodeJS.Timeout }>();
  const endWindow = (message: string): void => {
    const { count = 0, latest, end } = windows.get(message) ?? {};
    clearTimeout(end);
    windows.delete(message);
    if (count > WARNINGS_PER_WINDOW)
      logger.warn({ ...latest, repeatsNotShown: count - WARNINGS_PER_WINDOW }, message);
  };
  return {
    info: (message, fields = {}) => logger.info(fields, message),
    error: (message) => logger.error(message),
    warn(message, fields = {}) {
      const window = windows.get(message) ?? {
        count: 0,
        latest: fields,
        end: setTimeout(endWindow, WINDOW_MS, message).unref(),
      };
      windows.set(message, window);
      window.latest = fields;
      if (++window.count <= WARNINGS_PER_WINDOW) logger.warn(fields, message);
    },
    close() {
      for (const message of windows.keys()) endWindow(message);
      outlet.flush();
    },
  };
}

function readable(line: string): string {
  const {
    level,
    time,
    msg,
    table = [],
    ...fields
  } = JSON.parse(line) as { level: number; time: number; msg: string; table?: string[] };
  const details = Object.entries(fields).map(
    ([name, value]) => `${name}=${typeof value === "string" ? value : JSON.stringify(value)}`,
  );
  const label = (pino.levels.labels[level] ?? "").padEnd(5);
  const head = [`${new Date(time).toTimeString().slice(0, 8)} ${label} ${msg}`, ...details].join("  ");
  return [head, ...table.map((row) => `  ${row}`)].map(printable).join("\n");
}
