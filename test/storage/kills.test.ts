// @module-tag slow
// The built command is killed the moment that a master has seen a preset confirmed. KILLS sets how often.
import { once } from "node:events";
import { connect } from "node:net";
import { expect, test } from "vitest";
import { adu } from "../buses/interbus/rig.js";
import { MAP, trRecord } from "../buses/profinet/rig.js";
import { FREE_PORTS, slcanMaster, start } from "../support/command.js";
import { LOCK, request, SAP, USER_DATA } from "../support/profibus.js";
import * as pn from "../support/profinet.js";
import { le } from "../support/rig.js";
import { scratchFolder } from "../support/scratch.js";

const { be, cut, hex, join, numberAt } = pn;
const KILLS = Number(process.env.KILLS ?? 25);

/** A connection whose bytes are cut into messages. `sizeOf` gives the first one's size, once it can tell. */
async function messages(port: number, sizeOf: (bytes: string) => number) {
  const socket = connect(port, "127.0.0.1").setNoDelay();
  let [received, onMessage] = ["", (() => {}) as (message: string) => void];
  socket.on("error", () => {});
  socket.on("data", (bytes) => {
    received += hex(bytes);
    for (let size = sizeOf(received); 2 * size <= received.length; size = sizeOf(received)) {
      const message = cut(received, 0, size);
      received = cut(received, size);
      onMessage(message);
    }
  });
  await once(socket, "connect");
  /** Sends `message`, and gives the first thing that `pick` finds in what comes. */
  return (message: string, pick = (answer: string): unknown => answer) =>
    new Promise((resolve) => {
      onMessage = (answer) => pick(answer) && resolve(pick(answer));
      socket.write(join(message), "hex");
    });
}

/** Each reads the position, and then presets it. It returns as soon as it has seen that confirmed. */
const MASTERS = {
  async "tr-c582"({ slcan }, value: number) {
    const { ask } = await slcanMaster(slcan);
    const position = Buffer.from((await ask("601#4004600000000000")).slice(12), "hex").readUInt32LE();
    expect(await ask(`601#23036000${le(value, 4)}`)).toBe("581#6003600000000000");
    return position;
  },

  async "tr-la-profibus"({ serial }, value: number) {
    const ask = await messages(serial, (bytes) => (bytes.startsWith("E5") ? 1 : numberAt(bytes, 1, 1) + 6));
    const exchange = async (outputs: number) => numberAt(await ask(request(undefined, be(outputs, 4))), 7, 4);
    await ask(request(SAP.prm, LOCK + USER_DATA.extended));
    await ask(request(SAP.cfg, "F1"));
    const position = await exchange(0);
    while ((await exchange(2 ** 31 + value)) !== value);
    return position;
  },

  async "tr-ze-interbus"({ modbus }, value: number) {
    const ask = await messages(modbus, (bytes) => numberAt(bytes, 4, 2) + 6);
    const exchange = async (out: number) =>
      numberAt(await ask(adu(join("17 1F40 0002 2328 0002 04", be(out, 4)))), 9, 4);
    const position = await exchange(0);
    for (const out of [0x0800_0000 + value, 0x8000_0000, 0]) await exchange(out);
    while ((await exchange(0)) >= 2 ** 31);
    while ((await exchange(0x4000_0000)) !== 0xc000_0000);
    return position;
  },

  async "tr-c582-profinet"({ ethernet }, value: number) {
    const exchange = await messages(ethernet, (bytes) => numberAt(bytes.padEnd(8, "F"), 0, 4) + 4);
    const ask = (frame: string, pick) =>
      exchange(be(pn.sizeOf(frame), 4) + frame, (message) => pick(pn.dissect(cut(message, 4))));
    let [sequence, counter] = [0, 0];
    const call = (operation: number, blocks: string, pick = ({ rpc }) => rpc?.type === 2) =>
      ask(pn.ip(17, pn.udp(pn.rpc(operation, pn.withArguments(blocks), { sequence: ++sequence }))), pick);
    const modules = pn.withTelegram(81);
    const { inputData } = pn.layOut(modules).places.at(-1);
    const inputs = (outputs: string) =>
      ask(
        pn.outputFrame(modules, outputs, { counter: (counter += 256) }),
        ({ frameId, payload }) => frameId === "8001" && cut(payload, 2 + inputData, 12),
      );
    const positionOnce = async (outputs: string, status: string) => {
      for (;;) {
        const words = await inputs(outputs);
        if (cut(words, 2, 2) === status) return numberAt(words, 8, 4);
      }
    };
    await call(0, join(Object.values(pn.connectBlocks(modules, { ratio: 1, hold: 1900 }))));
    await call(3, join(pn.recordHeader(8, MAP, 0xbf00, 28), trRecord({ preset: value })));
    const ready = await call(4, pn.controlBlock(0x0110, 1), ({ rpc }) => rpc?.type === 0 && rpc);
    await ask(pn.readyAnswer(ready), () => true);
    const position = await positionOnce("0400 2000", "2000");
    await positionOnce("0400 3000", "3000");
    return position;
  },
};

const FLAGS = {
  "tr-c582": FREE_PORTS,
  "tr-la-profibus": ["--serial-port=0", "--http-port=0"],
  "tr-ze-interbus": ["--modbus-port=0", "--http-port=0"],
  "tr-c582-profinet": ["--ethernet-port=0", "--http-port=0", "--station-name=enc", "--ip=192.168.0.10/24"],
};

test.each(Object.keys(MASTERS))(
  `%s loses no preset in ${KILLS} kills`,
  { timeout: 300_000 + 20_000 * KILLS },
  async (model) => {
    const args = ["--bus=embedded", "--model", model, "--state", scratchFolder(), ...FLAGS[model]];
    const presets = Array.from({ length: KILLS + 1 }, (_, i) => 1000 + i);
    const found = [];
    for (const value of presets) {
      const { ports, stop } = await start(args);
      try {
        found.push(await MASTERS[model](ports, value));
      } finally {
        await stop("SIGKILL");
      }
    }
    expect(found.slice(1)).toEqual(presets.slice(0, -1));
  },
);
