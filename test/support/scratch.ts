import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { FREE_PORTS, start } from "./command.js";

/** A folder that lasts as long as the test. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "vencoder-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function scratchFile(name: string, content: string | Uint8Array) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}

/** A simulator on the embedded bus and free ports, which lasts as long as the test. */
export async function simulator(...args: string[]) {
  const running = await start(["--bus", "embedded", ...FREE_PORTS, ...args]);
  onTestFinished(() => running.stop("SIGKILL"));
  return running;
}

/** The same text as people's tools save it. */
export function savedForms(text: string): Record<string, Buffer> {
  const windows = text.replaceAll("\n", "\r\n");
  return {
    "UTF-8 with a BOM": Buffer.from(`\uFEFF${windows}`),
    "UTF-16 LE": Buffer.from(`\uFEFF${windows}`, "utf16le"),
    "UTF-16 BE": Buffer.from(`\uFEFF${windows}`, "utf16le").swap16(),
    "UTF-16 without a BOM": Buffer.from(text, "utf16le"),
    "Windows-1252": Buffer.from(windows, "latin1"),
    "carriage returns only": Buffer.from(text.replaceAll("\n", "\r")),
    "doubled carriage returns": Buffer.from(text.replaceAll("\n", "\r\r\n")),
    "no last line end": Buffer.from(text.trimEnd()),
  };
}
