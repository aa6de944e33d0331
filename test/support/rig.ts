import { expect } from "vitest";
import {
  createSimulation,
  formatFrame,
  type NodeSettings,
  type Simulation,
  type SimulationOptions,
} from "../../src/index.js";

export const le = (value: number | bigint, size: number) =>
  BigInt.asUintN(8 * size, BigInt(value))
    .toString(16)
    .toUpperCase()
    .padStart(2 * size, "0")
    .match(/../g)
    .reverse()
    .join("");

/** "1800:5" as the bytes 00 18 05. */
export function multiplexer(object: string) {
  const [index, subIndex = "0"] = object.split(":");
  return le(parseInt(index, 16), 2) + le(Number(subIndex), 1);
}

/** A node on virtual time, and a master that is written here and shares no code with it. */
export function rig(settings: NodeSettings = {}, options: SimulationOptions = {}, prepared?: Simulation) {
  const warnings: string[] = [];
  const infos: object[] = [];
  const warningFields: object[] = [];
  const log = {
    info: (message, fields) => infos.push({ message, ...fields }),
    warn: (message, fields) => warnings.push(message) + warningFields.push(fields),
  };
  const simulation = prepared ?? createSimulation({ log, ...options });
  let heard: { frame: string; time: number }[] = [];
  const station = simulation.attach((frame, time) => heard.push({ frame: formatFrame(frame), time }));
  const node = simulation.addNode(settings);
  const bootUp = heard.map(({ frame }) => frame);
  const id = (base: number) => (base + Number(node.status().nodeId)).toString(16).toUpperCase();

  const timed = (action: () => unknown) => {
    heard = [];
    action();
    return heard;
  };
  const during = (action: () => unknown) => timed(action).map(({ frame }) => frame);
  const send = (...frames: string[]) => during(() => frames.forEach((frame) => station.send(frame)));
  const sdo = (data: string) =>
    send(`${id(0x600)}#${data.padEnd(16, "0")}`)
      .find((frame) => frame.startsWith(id(0x580)))
      ?.slice(4) ?? "";
  const abortIn = (answer: string) =>
    answer.startsWith("80") ? answer.slice(8).match(/../g).reverse().join("") : undefined;

  /** The bytes of an entry, or its abort code as text. */
  function upload(object: string): Buffer | string {
    const answer = sdo(`40${multiplexer(object)}`);
    const command = parseInt(answer.slice(0, 2), 16);
    if (answer === "" || command === 0x80) return abortIn(answer) ?? "no answer";
    if (command & 2) return Buffer.from(answer.slice(8, 16 - 2 * ((command >> 2) & 3)), "hex");
    const parts = [];
    for (let toggle = 0, last = 0; !last; toggle ^= 1) {
      const segment = Buffer.from(sdo(toggle ? "70" : "60"), "hex");
      parts.push(segment.subarray(1, 8 - ((segment[0] >> 1) & 7)));
      last = segment[0] & 1;
    }
    return Buffer.concat(parts);
  }

  /** "ok", or the abort code. */
  function download(object: string, bytes: Buffer): string {
    const expedited = bytes.length > 0 && bytes.length <= 4;
    const start = expedited ? le(0x23 | ((4 - bytes.length) << 2), 1) : "21";
    let answer = sdo(start + multiplexer(object) + (expedited ? bytes.toString("hex") : le(bytes.length, 4)));
    for (let at = 0; !expedited && !abortIn(answer) && at < Math.max(1, bytes.length); at += 7) {
      const part = bytes.subarray(at, at + 7);
      answer = sdo(
        le((((at / 7) % 2) << 4) | ((7 - part.length) << 1) | Number(at + 7 >= bytes.length), 1) +
          part.toString("hex"),
      );
    }
    return answer === "" ? "no answer" : (abortIn(answer) ?? "ok");
  }

  function read(object: string, kind?: "signed") {
    const bytes = upload(object);
    if (typeof bytes === "string") return bytes;
    const value = BigInt(`0x${Buffer.from(bytes).reverse().toString("hex")}`);
    return Number(kind ? BigInt.asIntN(8 * bytes.length, value) : value);
  }

  /** Without `size`, that of what the entry reads now. */
  const write = (object: string, value: number | bigint, size = (upload(object) as Buffer).length) =>
    download(object, Buffer.from(le(value, size), "hex"));

  return {
    simulation,
    node,
    bootUp,
    warnings,
    warningFields,
    infos,
    send,
    during,
    upload,
    download,
    read,
    write,
    /** Writes that must all succeed, in order. */
    configure: (...writes: [string, number][]) =>
      writes.forEach(([object, value]) => expect(write(object, value), object).toBe("ok")),
    exchange: (request: string, ...answers: string[]) => expect(send(request), request).toEqual(answers),
    steer: (command: string) => during(() => simulation.command(command)),
    wait: (milliseconds: number) => during(() => simulation.advance(milliseconds)),
    /** "time frame" for each frame. */
    timeline: (milliseconds: number) =>
      timed(() => simulation.advance(milliseconds)).map(({ time, frame }) => `${time} ${frame}`),
  };
}

export const SAVE = 0x65766173;
export const LOAD = 0x64616f6c;
