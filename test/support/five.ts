// A master on each of the four buses, for the example that has all five encoders.
import { resolve } from "node:path";
import { adu } from "../buses/interbus/rig.js";
import { connection, FREE_PORTS, slcanMaster, until } from "./command.js";
import { LOCK, request, SAP, USER_DATA } from "./profibus.js";
import * as pn from "./profinet.js";

export const MACHINE = resolve("docs/examples/machine.yaml");
export const ANY_PORTS = [...FREE_PORTS, "--serial-port", "0", "--ethernet-port", "0", "--modbus-port", "0"];
export const STEPPED = ["--time", "virtual", ...ANY_PORTS];

/** In each model's delivered scaling. Heidenhain's has turned once, and the rod's magnet stands at 115 mm. */
export const AFTER_THREE_REVOLUTIONS = {
  canopen: "581#4304600000300000",
  tr: 3 * 8192,
  heidenhain: 8192,
  profibus: 11_500,
  interbus: 3 * 4096,
};

export const post = (port: number, body: string) =>
  fetch(`http://127.0.0.1:${port}/api/command`, { method: "POST", body }).then((answer) => answer.json());

/** `ask` sends bytes, and gives what has come once it matches. Both are in hexadecimal. */
async function binaryClient(port: number) {
  const peer = await connection(port);
  const ask = async (bytes: string, expected: RegExp) => {
    peer.socket.write(Buffer.from(bytes, "hex"));
    await until(() => expected.test(pn.ascii(peer.received)), `${expected}`);
    const found = expected.exec(pn.ascii(peer.received));
    peer.received = peer.received.slice((found.index + found[0].length) / 2);
    return found[1];
  };
  return ask;
}

/** Takes a device into data exchange, with a watchdog of 1.6 s. Returns how to read G1_XIST2 from its next frame. */
async function profinetController(port: number, id: number, model: string, ident: number, advance) {
  const ask = await binaryClient(port);
  const device = { mac: `0276650000${pn.be(id, 1)}`, ip: `C0A800${pn.be(10 + id, 1)}` };
  const framed = (frame: string) => pn.be(pn.sizeOf(frame), 4) + frame;
  const from = (rest: string) => new RegExp(`(${pn.PLC.mac}${device.mac}${rest})`);
  const modules = pn.withTelegram(81, ident);
  const call = (operation: number, blocks: string, sequence: number) =>
    ask(
      framed(
        pn.ip(
          17,
          pn.udp(pn.rpc(operation, pn.withArguments(blocks), { sequence, object: pn.OBJECTS[model] })),
          { device },
        ),
      ),
      from("0800.{56}0402"),
    );
  await ask(
    framed(pn.dcp(4, [["0102", `0000${device.ip}FFFFFF0000000000`]], { to: device.mac })),
    from("8892FEFD"),
  );
  await call(0, pn.join(Object.values(pn.connectBlocks(modules, { hold: 200 }))), 1);
  await call(4, pn.controlBlock(0x0110, 1), 2);
  await advance();
  const ready = pn.dissect(await ask("", from("0800.{56}0400.{156}"))).rpc;
  await ask(
    framed(pn.readyAnswer(ready, 0, { device })) +
      framed(pn.outputFrame(modules, "0400 2000", { to: device.mac })),
    /()/,
  );
  const { inputData } = pn.layOut(modules).places.at(-1);
  return async (cycles: number) => {
    let frame;
    while (cycles-- > 0) frame = await ask("", from("8100C00088928001.{80}"));
    return pn.numberAt(frame, 20 + inputData + 8, 4);
  };
}

export async function turnThriceAndRead(ports) {
  const { http, slcan, serial, ethernet, modbus } = ports;
  const [can, dp, ring] = [await slcanMaster(slcan), await binaryClient(serial), await binaryClient(modbus)];
  await dp(request(SAP.prm, (LOCK + USER_DATA.class2).replaceAll(" ", ""), { to: 4 }), /E5/);
  await dp(request(SAP.cfg, "F1", { to: 4 }), /E5/);
  const tr = await profinetController(ethernet, 2, "tr-c582-profinet", 0x100, () =>
    post(http, "advance 8ms"),
  );
  const heidenhain = await profinetController(ethernet, 3, "heidenhain-profinet", 0x102, () =>
    post(http, "advance 8ms"),
  );
  // 0.6 s are 75 update times, so both PROFINET devices send at that very instant.
  for (const command of ["node 1 set 0", "node 1 spin 300", "advance 600ms"]) await post(http, command);
  return {
    canopen: await can.ask("601#4004600000000000"),
    tr: await tr(76),
    heidenhain: await heidenhain(75),
    profibus: parseInt(await dp(request(undefined, "00000000", { to: 4 }), /680707680204..(.{8})/), 16),
    interbus: parseInt(await ring(adu("041F400002"), /0404(.{8})/), 16),
  };
}
