#!/usr/bin/env node
import { CommanderError } from "commander";
import { codeOf, UsageError } from "../base/errors.js";
import { printable } from "../base/text.js";
import { BusError } from "../fieldbus/master/error.js";
import { createProgram } from "./program.js";

const [FAILURE, WRONG_USE] = [1, 2];
/** How long a reader of our output may keep us from ending. */
const LINGER_MS = 2000;

function refuse(message: string, exitCode = WRONG_USE): void {
  process.stderr.write(`vencoder: ${printable(message)}\n`);
  process.exitCode = exitCode;
}

const program = (await createProgram(process.argv.slice(2))).hook("preAction", (_program, command) => {
  const name = command.name();
  process.stdout.on("error", (error: Error) => {
    // A filter ends quietly when its reader has seen enough. A node or a test run goes on, and a master disconnects.
    if (name === "run" || name === "master" || (name === "test" && codeOf(error) === "EPIPE")) return;
    if (codeOf(error) !== "EPIPE")
      process.stderr.write(`vencoder: cannot write the output: ${error.message}\n`);
    process.exit(codeOf(error) === "EPIPE" ? 0 : 1);
  });
});
program.hook("postAction", (_program, command) => {
  if (command.name() === "run") setTimeout(() => process.exit(), LINGER_MS).unref();
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof UsageError) refuse(error.message);
  else if (error instanceof BusError) refuse(error.message, FAILURE);
  else if (!(error instanceof CommanderError)) throw error;
  else if (error.code === "commander.excessArguments" && error.message.includes("'run'"))
    refuse(
      "unknown command or stray word; expected run, describe, eds, ctl, master, test or decode, and flags (see vencoder --help)",
    );
  else if (error.exitCode !== 0)
    refuse(`${error.message.replace(/^error: /, "").replaceAll("\n", " ")}; see vencoder --help`);
}
