import type { Log } from "../base/log.js";
import { modbusConnection } from "../modbus/connection.js";
import { ModbusServer } from "../modbus/server.js";
import type { Listener } from "../net/listen.js";
import { streamServer } from "../net/stream.js";
import type { Simulation } from "../simulation/simulation.js";

/** Serves the machine's registers over Modbus TCP. */
export function ioServer({ io, clock }: Simulation, log: Log): Listener {
  const server = new ModbusServer(io, ({ code, message }) =>
    log.warn("a Modbus request to the I/O port was refused", { exception: code, cause: message }),
  );
  const atOneMoment = { run: (action: () => void): void => clock.atomically(action) };
  return streamServer(
    "modbus",
    (peer) => modbusConnection(peer, atOneMoment, (adu) => peer.write(server.answer(adu))),
    log,
  );
}
