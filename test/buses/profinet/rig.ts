import { expect } from "vitest";
import { createSimulation } from "../../../src/index.js";
import * as pn from "../../support/profinet.js";

const { cut, join } = pn;
export const MAP = [pn.PROFILE, 1, 1];
export const RUN = "0400 2000";

/** TR's record BF00h, with some of its defaults changed. */
export function trRecord({
  functions = "26",
  units = 8192,
  range = 2 ** 27,
  tolerated = 1,
  unit = 3,
  reference = "453B8000",
  preset = 0,
  control = "00",
} = {}) {
  return join(
    functions,
    pn.be(units, 8),
    pn.be(range, 8),
    pn.be(tolerated, 1),
    pn.be(unit, 1),
    reference,
    pn.be(preset, 4),
    control,
  );
}

/** The same of Heidenhain. `version` is byte 28, and `numbers` byte 29. */
export function heidenhainRecord({ version = "01", numbers = "00", ...others } = {}) {
  return join(trRecord({ functions: "22", range: 2 ** 25, ...others }), version, numbers);
}

/** A device in data exchange. `answers` takes the inputs that these outputs must give. */
export function started(telegram: number, record?: string, settings = {}, openStore = undefined) {
  const bench = rig(settings, openStore);
  bench.run(telegram, record);
  return {
    ...bench,
    answers: (outputs: string, inputs: string) =>
      expect(bench.cycle(outputs), outputs).toBe(inputs.replace(/ (?!BAD)/g, "")),
  };
}

function moduleOf({ model = "tr", singleTurn = false, length = 0 }) {
  if (model.startsWith("tr")) return 0x100;
  return singleTurn || length ? 0x101 : 0x102;
}

/** A device at 2.5 revolutions on virtual time, and a PLC that sends its outputs once for each frame of inputs. */
export function rig(settings = {}, openStore = undefined) {
  const said = [];
  const note = (message, fields) => said.push({ message, ...fields });
  const simulation = Object.assign(createSimulation({ log: { info: note, warn: note } }), { openStore });
  const plc = {
    modules: [],
    outputs: [],
    options: {},
    silent: true,
    sequence: 0,
    cycleMs: 8,
    acknowledges: true,
    alarms: [],
  };
  let heard = [];
  const wire: string[] = [];
  const station = { send: (frame: string) => wire.push(frame) && attachment.send(frame) };
  const attachment = simulation.attachTo("profinet", (bytes) => {
    const frame = pn.dissect(pn.hex(bytes));
    wire.push(frame.frame);
    heard.push(frame);
    if (frame.frameId === "8001" && !plc.silent)
      station.send(pn.outputFrame(plc.modules, plc.outputs, plc.options));
    if (/^F[CE]01/.test(frame.frameId) && cut(frame.payload, 6, 1) === "11" && plc.acknowledges)
      acknowledge(frame);
  });
  const node = simulation.addNode({
    model: "tr-c582-profinet",
    stationName: "enc",
    ip: "192.168.0.10/24",
    shaft: 2.5,
    ...settings,
  });
  const bootUp = heard;
  const during = (action: () => unknown) => {
    heard = [];
    action();
    return heard;
  };
  const send = (...frames: string[]) => during(() => frames.forEach((frame) => station.send(frame)));
  const wait = (milliseconds: number) => during(() => simulation.advance(milliseconds));

  function acknowledge({ frameId, payload }) {
    const [number, alarm] = [cut(payload, 8, 2), cut(payload, 14, pn.numberAt(payload, 12, 2))];
    plc.alarms.push(`${frameId} ${cut(alarm, 6, 2)} ${cut(alarm, 12, 4)} ${cut(alarm, 26)}`.trim());
    const answer = pn.block(
      frameId === "FC01" ? 0x8001 : 0x8002,
      cut(alarm, 6, 10),
      cut(alarm, 24, 2),
      "00000000",
    );
    station.send(
      pn.ethernet(
        "8892",
        join(frameId, "0001 0000 1111", number, number, pn.be(pn.sizeOf(answer), 2), answer),
      ),
    );
  }

  const object = pn.OBJECTS[settings.model ?? "tr-c582-profinet"];
  const packet = (operation: number, blocks: string, options = {}) =>
    pn.ip(
      17,
      pn.udp(
        pn.rpc(operation, pn.withArguments(blocks, options), {
          sequence: ++plc.sequence,
          object,
          ...options,
        }),
      ),
    );
  const call = (operation: number, blocks: string, options = {}) =>
    send(packet(operation, blocks, options)).find(({ rpc }) => rpc?.type === 2)?.rpc;
  /** The data, or the status if that is not 0. */
  const read = (place, index: number, { implicit = false, length = 1024, ...options } = {}) => {
    const { status, blocks } = call(
      implicit ? 5 : 2,
      pn.recordHeader(9, place, index, length, implicit ? "00".repeat(16) : options.uuid),
      options,
    );
    return status === "00000000" ? cut(blocks, 64) : status;
  };
  const write = (place, index: number, data: string, uuid?: string) =>
    call(3, join(pn.recordHeader(8, place, index, pn.sizeOf(data), uuid), data))?.status;
  const connect = (modules, options = {}) => {
    Object.assign(plc, { modules, cycleMs: ((options.clock ?? 32) * (options.ratio ?? 8)) / 32 });
    return call(0, join(Object.values(pn.connectBlocks(modules, options))), options);
  };
  /** Returns the device's ApplicationReady. */
  const endParameters = (options = {}) => {
    expect(call(4, pn.controlBlock(0x0110, 1, options)).status).toBe("00000000");
    return wait(plc.cycleMs).find(({ rpc }) => rpc?.type === 0).rpc;
  };
  function start(modules = pn.withTelegram(81), records = [], options = {}) {
    const answer = connect(modules, options);
    Object.assign(plc, { silent: false, outputs: [], options: {} });
    expect(answer.status).toBe("00000000");
    for (const [place, index, data] of records)
      expect(write(place, index, data), `record ${index}`).toBe("00000000");
    send(pn.readyAnswer(endParameters(options)));
    return answer;
  }
  /** Sends these outputs from now on. Each submodule's inputs in the next frame, with "BAD" where its status is. */
  function cycle(...outputs: string[]) {
    if (outputs.length > 0) plc.outputs = outputs;
    send(pn.outputFrame(plc.modules, plc.outputs, plc.options));
    const data = cut(wait(plc.cycleMs).findLast(({ frameId }) => frameId === "8001").payload, 2);
    return pn
      .layOut(plc.modules)
      .places.filter(({ inputs }) => inputs > 0)
      .map(
        ({ inputData, inputs }) =>
          cut(data, inputData, inputs) + (cut(data, inputData + inputs, 1) === "80" ? "" : " BAD"),
      )
      .join(" ");
  }
  const pnu = (request: string) =>
    write(MAP, 0xb02e, join(request)) === "00000000" ? read(MAP, 0xb02e) : "not written";

  return {
    simulation,
    node,
    said,
    plc,
    bootUp,
    /** Every frame so far, of both sides. */
    wire,
    during,
    send,
    wait,
    packet,
    call,
    read,
    write,
    connect,
    endParameters,
    start,
    cycle,
    pnu,
    /** Starts with one telegram, and with that record if there is one. */
    run: (telegram: number, record?: string, ident = moduleOf(settings)) =>
      start(pn.withTelegram(telegram, ident), record ? [[MAP, 0xbf00, record]] : []),
    /** The format, the count and the values; or 4401 and the error. */
    get: (number: number, subIndex = 0, elements = 0) =>
      cut(pnu(join("01010001 10", pn.be(elements, 1), pn.be(number, 2), pn.be(subIndex, 2))), 4),
    /** "", or 4401 and the error. */
    set: (number: number, value: string) =>
      cut(
        pnu(join("01020001 1000", pn.be(number, 2), "0000", value.length === 4 ? "4201" : "4301", value)),
        4,
      ),
    state: () => node.status().state,
    steer: (...commands: string[]) =>
      during(() => commands.forEach((command) => simulation.command(command))),
    cause: () => said.findLast(({ cause }) => cause)?.cause,
  };
}
