// Runs the built command as a user would.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { connect } from "node:net";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

export const MAIN = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));
export const FREE_PORTS = ["--socketcand-port", "0", "--slcan-port", "0", "--http-port", "0"];

/** A process whose output is collected. `ended` gives its exit code, stdout and stderr. */
export function launch(command, args, options = {}) {
  const child = spawn(command, args, options);
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"])
    child[name]?.setEncoding("utf8").on("data", (text) => (output[name] += text));
  child.stdin?.on("error", () => {});
  const ended = once(child, "close").then(([code]) => ({ code, ...output }));
  const stop = (signal = "SIGTERM") => {
    child.kill(signal);
    return ended;
  };
  return { child, output, ended, stop };
}

export function execute(command, args, { input = "", ...options } = {}) {
  const { child, ended } = launch(command, args, options);
  child.stdin.end(input);
  return ended;
}

export const vencoder = (args, options) => execute(process.execPath, [MAIN, ...args], options);

/** Resolves, with the fields of the line, when the launched simulator is ready. */
export function whenReady(running) {
  return new Promise((resolve, reject) => {
    createInterface({ input: running.child.stderr }).on("line", (line) => {
      if (line.includes('"msg":"ready"')) resolve({ ...running, ...JSON.parse(line) });
    });
    running.ended.then(({ code, stderr }) => reject(new Error(`it ended with ${code}: ${stderr}`)));
  });
}

export const start = (args, options) => whenReady(launch(process.execPath, [MAIN, "run", ...args], options));

export async function until(condition, what = String(condition)) {
  for (
    const giveUp = Date.now() + 120_000;
    !(await condition());
    await new Promise((resolve) => setTimeout(resolve, 20))
  ) {
    if (Date.now() > giveUp) throw new Error(`gave up waiting for ${what}`);
  }
}

/** A raw connection to a port of the simulator. */
export async function connection(port) {
  const socket = connect(port, "127.0.0.1").setNoDelay().setEncoding("latin1");
  const peer = { socket, received: "", closed: new Promise((resolve) => socket.on("close", resolve)) };
  socket.on("data", (text) => (peer.received += text)).on("error", () => {});
  await once(socket, "connect");
  return peer;
}

/** A master on the SLCAN port. `ask` sends a frame in cansend notation, and gives the next one from `answerId`. */
export async function slcanMaster(port) {
  const peer = await connection(port);
  const send = (frame) => {
    const [id, data] = frame.split("#");
    peer.socket.write(`t${id}${data.length / 2}${data}\r`);
  };
  const next = (id) =>
    new Promise((resolve) => {
      const look = () => {
        const found = new RegExp(`t${id}\\d(\\w*)\r`).exec(peer.received);
        if (!found) return;
        peer.received = peer.received.slice(found.index + found[0].length);
        peer.socket.off("data", look).off("close", gone);
        resolve(`${id}#${found[1]}`);
      };
      const gone = () => resolve(undefined);
      peer.socket.on("data", look).on("close", gone);
      if (peer.socket.destroyed) gone();
      look();
    });
  peer.socket.write("O\r");
  await once(peer.socket, "data");
  const ask = (frame, answerId = "581") => {
    send(frame);
    return next(answerId);
  };
  return { peer, send, next, ask };
}
