// A controller's frames, in hexadecimal, built here from the standard's layouts. It shares no code with the device.
import { be, hex } from "./profibus.js";

export { be, hex };
export const join = (...parts) => parts.flat(3).join("").replaceAll(" ", "").toUpperCase();
export const sizeOf = (text) => join(text).length / 2;
export const le = (value, size) => hex(Buffer.from(be(value, size), "hex").reverse());
export const ascii = (text) => hex(Buffer.from(text, "latin1"));
export const cut = (text, from, size = Infinity) => text.slice(2 * from, 2 * (from + size));
export const numberAt = (text, from, size) => parseInt(cut(text, from, size), 16);

export const PLC = { mac: "020000000099", ip: "C0A80001" };
export const DEVICE = { mac: "027665000001", ip: "C0A8000A" };
export const DEVICE_INTERFACE = "DEA000016C9711D1827100A02442DF7D";
/** The object that a controller calls: instance 1 of this device of this vendor. */
export const objectOf = (vendor, device) => join("DEA000006C9711D18271 0001", be(device, 2), be(vendor, 2));
export const OBJECTS = {
  "tr-c582-profinet": objectOf(0x0153, 0x0103),
  "heidenhain-profinet": objectOf(0x01b2, 1),
  "heidenhain-gateway": objectOf(0x01b2, 2),
};
export const AR = "11111111222233334444555555555555";
export const PROFILE = 0x3d00;

export const ethernet = (type, payload, { to = DEVICE.mac, from = PLC.mac, tag = "" } = {}) =>
  join(to, from, tag && `8100${tag}`, type, payload);

export function checksum(text) {
  const sum = (join(text).match(/.{1,4}/g) ?? []).reduce(
    (total, word) => total + parseInt(word.padEnd(4, "0"), 16),
    0,
  );
  return be(0xffff - (sum % 0xffff || 0xffff), 2);
}

export function ip(protocol, payload, { fragment = 0, id = 1, device = DEVICE, plc = PLC } = {}) {
  const header = (sum) =>
    join(
      "4500",
      be(20 + sizeOf(payload), 2),
      be(id, 2),
      be(fragment, 2),
      "40",
      be(protocol, 1),
      sum,
      plc.ip,
      device.ip,
    );
  return ethernet("0800", header(checksum(header("0000"))) + payload, { to: device.mac, from: plc.mac });
}

export const udp = (data, from = 49152, to = 34964) =>
  join(be(from, 2), be(to, 2), be(8 + sizeOf(data), 2), "0000", data);
export const block = (type, ...body) => join(be(type, 2), be(2 + sizeOf(body), 2), "0100", body);

export function rpc(operation, body, options = {}) {
  const {
    type = 0,
    flags = 0x20,
    sequence = 0,
    fragment = 0,
    little = false,
    activity = AR,
    face = DEVICE_INTERFACE,
  } = options;
  const number = little ? le : be;
  const uuid = (text) =>
    join(
      [
        [0, 4],
        [4, 2],
        [6, 2],
      ].map(([from, size]) => number(numberAt(text, from, size), size)),
      cut(text, 8),
    );
  const object = options.object ?? OBJECTS["tr-c582-profinet"];
  return join(
    [
      "04",
      be(type, 1),
      be(flags, 1),
      "00",
      little ? "10" : "00",
      "000000",
      [object, face, activity].map(uuid),
    ],
    [
      number(0, 4),
      number(options.version ?? 1, 4),
      number(sequence, 4),
      number(operation, 2),
      "FFFFFFFF",
      number(sizeOf(body), 2),
      number(fragment, 2),
      "0000",
      body,
    ],
  );
}

export function withArguments(blocks, { room = 4096, little = false } = {}) {
  return join(
    [room, sizeOf(blocks), room, 0, sizeOf(blocks)].map((value) => (little ? le : be)(value, 4)),
    blocks,
  );
}

export function dcp(service, blocks, { spread = 1, ...route } = {}) {
  const body = blocks.map(([item, data]) =>
    data === undefined ? item : join(item, be(sizeOf(data), 2), data, sizeOf(data) % 2 ? "00" : ""),
  );
  const frame = join(
    service === 5 ? "FEFE" : "FEFD",
    be(service, 1),
    "00 12345678",
    be(spread, 2),
    be(sizeOf(body), 2),
    body,
  );
  return ethernet("8892", frame, { ...(service === 5 && { to: "010ECF000000" }), ...route });
}

export const submodule = (subslot, ident, inputs = 0, outputs = 0, properties = 0) => ({
  subslot,
  ident,
  inputs,
  outputs,
  properties,
});
export const ACCESS_POINT = {
  api: 0,
  slot: 0,
  ident: 1,
  submodules: [1, 0x8000, 0x8001, 0x8002].map((subslot) => submodule(subslot, subslot)),
};

/** The bytes in and out of each telegram, from the manuals. */
export const TELEGRAM_SIZES = {
  81: [12, 4],
  82: [14, 4],
  83: [16, 4],
  84: [20, 4],
  86: [8, 4],
  87: [4, 4],
  88: [12, 8],
  89: [10, 6],
  59000: [20, 4],
  59001: [8, 4],
};
export const withTelegram = (number, ident = 0x100) => [
  ACCESS_POINT,
  {
    api: PROFILE,
    slot: 1,
    ident,
    submodules: [submodule(1, 0xffff), submodule(2, number, ...TELEGRAM_SIZES[number])],
  },
];

/** Where each submodule's data and status bytes lie. The frames begin with a gap, so that no offset can be guessed. */
export function layOut(modules) {
  const ends = { input: 1, output: 2 };
  const take = (frame, size) => (ends[frame] += size) - size;
  const places = modules.flatMap(({ api, slot, submodules }) =>
    submodules.map((each) => {
      const [provides, consumes] = [each.inputs > 0 || each.outputs === 0, each.outputs > 0];
      if (each.properties & 0x20) return { api, slot, ...each, inputData: 0, outputStatus: 0 };
      return {
        ...{ api, slot, ...each },
        ...(provides && { inputData: take("input", each.inputs + 1), outputStatus: take("output", 1) }),
        ...(consumes && { outputData: take("output", each.outputs + 1), inputStatus: take("input", 1) }),
      };
    }),
  );
  return { places, sizes: { input: Math.max(40, ends.input), output: Math.max(40, ends.output) } };
}

export function connectBlocks(modules, options = {}) {
  const {
    uuid = AR,
    key = 1,
    arType = 1,
    properties = 0x11,
    timeout = 200,
    mac = PLC.mac,
    rtClass = 2,
    clock = 32,
    ratio = 8,
    hold = 3,
  } = options;
  const { places, sizes } = layOut(modules);
  const counted = (items) => join(be(items.length, 2), items);
  const iocr = (number, frame, frameId) => {
    const list = (api, field) =>
      counted(
        places
          .filter((each) => each.api === api && each[field] !== undefined)
          .map((each) => join([each.slot, each.subslot, each[field]].map((value) => be(value, 2)))),
      );
    const apis = [...new Set(modules.map(({ api }) => api))].map((api) =>
      join(be(api, 4), list(api, `${frame}Data`), list(api, `${frame}Status`)),
    );
    const timing = [options.dataLength ?? sizes[frame], frameId, clock, ratio, 1, 0].map((value) =>
      be(value, 2),
    );
    return block(
      0x0102,
      be(number, 2),
      be(number, 2),
      "8892",
      be(rtClass, 4),
      timing,
      "FFFFFFFF",
      be(hold, 2),
      be(hold, 2),
      "C000 000000000000",
      counted(apis),
    );
  };
  const described = ({ subslot, ident, inputs, outputs, properties: more }) => {
    const directions = [
      ...(inputs > 0 || outputs === 0 ? [[1, inputs]] : []),
      ...(outputs > 0 ? [[2, outputs]] : []),
    ];
    const kind = (inputs > 0 ? 1 : 0) | (outputs > 0 ? 2 : 0);
    return join(
      be(subslot, 2),
      be(ident, 4),
      be(kind | more, 2),
      directions.map(([way, size]) => join(be(way, 2), be(size, 2), "0101")),
    );
  };
  return {
    ar: block(
      0x0101,
      be(arType, 2),
      uuid,
      be(key, 2),
      mac,
      "DEA000006C9711D182710001000A000B",
      be(properties, 4),
      be(timeout, 2),
      "8892 0003",
      ascii("plc"),
    ),
    input: iocr(1, "input", options.inputId ?? 0x8001),
    output: iocr(2, "output", options.outputId ?? 0x8002),
    expected: join(
      modules.map(({ api, slot, ident, submodules }) =>
        block(
          0x0104,
          "0001",
          be(api, 4),
          be(slot, 2),
          be(ident, 4),
          "0000",
          counted(submodules.map(described)),
        ),
      ),
    ),
    alarms: block(0x0103, "0001 8892", be(options.alarmProperties ?? 0, 4), "0001 0003 0000 00C8 C000 A000"),
  };
}

export const controlBlock = (type, command, { uuid = AR, key = 1 } = {}) =>
  block(type, "0000", uuid, be(key, 2), "0000", be(command, 2), "0000");

export function recordHeader(type, [api, slot, subslot], index, length, uuid = AR) {
  return block(
    type,
    "0007",
    uuid,
    be(api, 4),
    be(slot, 2),
    be(subslot, 2),
    "0000",
    be(index, 2),
    be(length, 4),
    "00".repeat(24),
  );
}

export function multipleWrite(records, api = 0xffffffff) {
  const inner = records.map(([place, index, data], i) => {
    const padding = i < records.length - 1 ? "00".repeat(-sizeOf(data) & 3) : "";
    return join(recordHeader(8, place, index, sizeOf(data)), data, padding);
  });
  return join(recordHeader(8, [api, 0xffff, 0xffff], 0xe040, sizeOf(inner)), inner);
}

let framesMade = 0;

/** `outputs` holds the data of each submodule that has some, in turn. Each frame counts on from the one made before it. */
export function outputFrame(
  modules,
  outputs,
  { status = "35", iops = "80", frameId = 0x8002, counter = ++framesMade & 0xffff, ...route } = {},
) {
  const { places, sizes } = layOut(modules);
  const [data, given] = [Buffer.alloc(sizes.output), [outputs].flat()];
  for (const { outputStatus, outputData, outputs: size, properties } of places) {
    if (outputStatus !== undefined && !properties) data[outputStatus] = 0x80;
    if (outputData !== undefined)
      data.write(join(given.shift() ?? "").padEnd(2 * size, "0") + iops, outputData, "hex");
  }
  return ethernet("8892", join(be(frameId, 2), hex(data), be(counter, 2), status, "00"), {
    tag: "C000",
    ...route,
  });
}

/** A frame of the device, taken apart as far as it goes. */
export function dissect(frame) {
  const tag = cut(frame, 12, 2) === "8100" ? cut(frame, 14, 2) : undefined;
  const [type, payload] = [cut(frame, tag ? 16 : 12, 2), cut(frame, tag ? 18 : 14)];
  const parts = { frame, to: cut(frame, 0, 6), from: cut(frame, 6, 6), tag, type, payload };
  if (type === "8892") return { ...parts, frameId: cut(payload, 0, 2) };
  if (type !== "0800" || cut(payload, 9, 1) !== "11") return parts;
  const packet = cut(payload, 28, numberAt(payload, 24, 2) - 8);
  const swapped = (from, size) => le(numberAt(packet, from, size), size);
  const uuid = (from) =>
    join(swapped(from, 4), swapped(from + 4, 2), swapped(from + 6, 2), cut(packet, from + 8, 8));
  const rpc = {
    port: numberAt(payload, 22, 2),
    type: numberAt(packet, 1, 1),
    flags: numberAt(packet, 2, 1),
    object: uuid(8),
    face: uuid(24),
    activity: uuid(40),
  };
  const body = cut(packet, 80);
  return {
    ...parts,
    rpc: {
      ...rpc,
      fragment: parseInt(swapped(76, 2), 16),
      body,
      status: body && swapped(80, 4),
      blocks: cut(body, 20),
    },
  };
}

/** The answer to the device's ApplicationReady. */
export function readyAnswer({ activity, object, face }, status = 0, route = {}) {
  const blocks = controlBlock(0x8112, 8);
  return ip(
    17,
    udp(
      rpc(
        4,
        join(
          [status, 32, 32, 0, 32].map((value) => be(value, 4)),
          blocks,
        ),
        { type: 2, activity, object, face },
      ),
      50000,
      49153,
    ),
    route,
  );
}
