// The baseline on a pty: the least that Node can do to answer. It prints the path to open. Usage: pty-echo.js SIZE
import { constants, openSync, writeSync } from "node:fs";
import { ReadStream } from "node:tty";
import koffi from "koffi";

const libc = koffi.load(null);
const near = libc.func("int posix_openpt(int)")(constants.O_RDWR | constants.O_NOCTTY);
libc.func("int unlockpt(int)")(near);
const path = libc.func("const char *ptsname(int)")(near);
openSync(path, constants.O_RDWR | constants.O_NOCTTY);
const answer = Buffer.alloc(Number(process.argv[2]));
new ReadStream(near).on("data", () => writeSync(near, answer));
console.log(path);
