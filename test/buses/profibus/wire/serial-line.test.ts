import { closeSync, constants, openSync, readSync, writeSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Line } from "../../../../src/buses/profibus/wire/line.js";
import { openPty } from "../../../../src/buses/profibus/wire/pty.js";
import { SerialDevice } from "../../../../src/buses/profibus/wire/serial.js";
import { Turnaround } from "../../../../src/buses/profibus/wire/turnaround.js";
import { startSimulator } from "../../../../src/index.js";
import { loadLinuxLibc } from "../../../../src/os/libc.js";
import { VirtualClock } from "../../../../src/time/virtual-clock.js";
import { execute, until } from "../../../support/command.js";
import { python } from "../../../support/prerequisites.js";
import { hex, request, SAP } from "../../../support/profibus.js";
import { scratchFolder } from "../../../support/scratch.js";
import { adapter } from "./adapter.js";

const [STATUS, IS_THERE] = ["100302494E16", "100203000516"];
const bytesOf = (text: string) => Buffer.from(text, "hex");
const libc = loadLinuxLibc();

/** A line on virtual time. Its slave 3 leaves the answering to the test. */
function bareLine() {
  const [said, requesters, clock] = [[], [], new VirtualClock()];
  const note = (message: string) => said.push(message);
  const log = { info: note, warn: note };
  const line = new Line(clock, log);
  line.responders.set(3, (_request, requester) => requesters.push(requester));
  return { clock, line, log, requesters, said };
}

describe("min Tsdr", () => {
  function wire(bitRate: number) {
    const { clock, line, requesters } = bareLine();
    const times = [];
    const end = line.connect(() => times.push(clock.now()), { turnaround: new Turnaround(clock, bitRate) });
    const ask = (minTsdr: number) => {
      end.receive(bytesOf(STATUS));
      requesters.pop().answer(bytesOf(IS_THERE), minTsdr);
    };
    return { ask, clock, end, requesters, times };
  }

  test.each([
    [9.6, 11, 1146],
    [9.6, 1, 1146],
    [19.2, 255, 13_282],
    [500, 11, 22],
  ])("at %d kbit/s, %i bit times hold an answer for %i µs", (bitRate, minTsdr, micros) => {
    const { ask, clock, times } = wire(bitRate);
    clock.advance(1000);
    ask(minTsdr);
    clock.advance(100_000);
    expect(times).toEqual([1000 + micros]);
  });

  test("counts from the request, so a slow device waits no longer", () => {
    const { clock, end, requesters, times } = wire(9.6);
    end.receive(bytesOf(STATUS));
    clock.advance(2000);
    requesters[0].answer(bytesOf(IS_THERE), 11);
    expect(times).toEqual([2000]);
  });

  test.each(["DC0102", "1003"])("an answer is dropped when %s comes during the wait", (next) => {
    const { ask, clock, end, times } = wire(9.6);
    ask(11);
    clock.advance(1000);
    end.receive(bytesOf(next));
    clock.advance(100_000);
    expect(times).toEqual([]);
  });
});

describe.runIf(libc)("a serial device", () => {
  test("that is unplugged in the middle of a request is awaited, and asked for low latency each time", async () => {
    const { LinuxPortBinding } = createRequire(import.meta.url)("@serialport/bindings-cpp");
    const set = vi.spyOn(LinuxPortBinding.prototype, "set").mockResolvedValue(undefined);
    onTestFinished(() => set.mockRestore());
    const { clock, line, log, requesters, said } = bareLine();
    const path = join(scratchFolder(), "ttyUSB0");
    const first = adapter(path);
    const device = new SerialDevice(path, 19.2, line, clock, log);
    await device.open();
    line.watchers.add(first.unplug);
    first.write(STATUS);
    await until(() => said.length > 0);
    line.watchers.clear();
    const second = adapter(path);
    await until(() => said.length > 1);
    second.write(STATUS);
    await until(() => requesters.length === 2);
    await device.close();
    second.unplug();
    expect(said).toEqual(["the serial device is lost; waiting for it", "the serial device is back"]);
    expect(set.mock.calls).toEqual(Array(2).fill([{ lowLatency: true, dtr: true, rts: true }]));
  });

  test("waits for the min Tsdr of the slave's last Set_Prm", async () => {
    const after = vi.spyOn(Turnaround.prototype, "after");
    onTestFinished(() => after.mockRestore());
    const bus = join(scratchFolder(), "ttyUSB0");
    const master = adapter(bus);
    const simulator = await startSimulator({ model: "tr-la-profibus", bus, bitRate: 9.6 });
    master.write(STATUS);
    await until(() => master.heard === IS_THERE);
    master.write(request(SAP.prm, "00 0101 20 AAAC 00"));
    await until(() => master.heard === `${IS_THERE}E5`);
    await simulator.close();
    master.unplug();
    expect(after.mock.calls.map(([minTsdr]) => minTsdr)).toEqual([11, 32]);
  });
});

describe.runIf(libc)("a pty", () => {
  const [TIOCEXCL, TIOCGEXCL, FIONREAD] = [0x540c, 0x80045440, 0x541b];
  const query = (port: number, what: number) => {
    const value = new Int32Array(1);
    expect(libc.ioctl(port, what, value)).toBe(0);
    return value[0];
  };

  function pty() {
    const { line, log, requesters } = bareLine();
    const link = join(scratchFolder(), "dp");
    onTestFinished(openPty(link, line, log));
    const open = () => openSync(link, constants.O_RDWR | constants.O_NOCTTY | constants.O_NONBLOCK);
    const heard = async () => {
      await until(() => requesters.length > 0);
      return requesters.shift();
    };
    const ask = (port: number) => {
      writeSync(port, bytesOf(STATUS));
      return heard();
    };
    /** All that a master reads after a request, up to its answer E5. */
    const exchange = async (port: number) => {
      (await ask(port)).answer(bytesOf("E5"), 11);
      const buffer = Buffer.alloc(100);
      let text = "";
      await until(() => {
        if (query(port, FIONREAD) > 0) text += hex(buffer.subarray(0, readSync(port, buffer)));
        return text.endsWith("E5");
      });
      return text;
    };
    return { ask, exchange, heard, link, open };
  }

  test.each(["unread", "late"])("gives no master the %s answer of the one before", async (kind) => {
    const { ask, exchange, open } = pty();
    const first = open();
    const requester = await ask(first);
    if (kind === "unread") requester.answer(bytesOf(IS_THERE), 11);
    closeSync(first);
    const second = open();
    expect(await exchange(second)).toBe("E5");
    if (kind === "late") requester.answer(bytesOf(IS_THERE), 11);
    expect(await exchange(second)).toBe("E5");
    closeSync(second);
  });

  test("carries out the last request of a master that has left, and keeps the answer from the next", async () => {
    const { exchange, heard, open } = pty();
    const first = open();
    writeSync(first, bytesOf(STATUS));
    closeSync(first);
    (await heard()).answer(bytesOf(IS_THERE), 11);
    const second = open();
    expect(await exchange(second)).toBe("E5");
    closeSync(second);
  });

  test("keeps an answer while any program has it open", async () => {
    const { ask, exchange, open } = pty();
    const [reader, writer] = [open(), open()];
    (await ask(writer)).answer(bytesOf(IS_THERE), 11);
    closeSync(writer);
    expect(await exchange(reader)).toBe(`${IS_THERE}E5`);
    closeSync(reader);
  });

  test("is exclusive only until its master is gone", async () => {
    const { exchange, open } = pty();
    const first = open();
    libc.ioctl(first, TIOCEXCL, null);
    await exchange(first);
    expect(query(first, TIOCGEXCL)).toBe(1);
    closeSync(first);
    // Root may open it in any case, and others get EBUSY.
    await expect
      .poll(() => {
        const next = open();
        const isExclusive = query(next, TIOCGEXCL);
        closeSync(next);
        return isExclusive;
      })
      .toBe(0);
  });

  test.runIf(python())("takes 8E1 again and again, with no traffic between", async () => {
    const script = `
import serial, sys, termios, time
def when_marked(port):
    for _ in range(6000):
        if termios.tcgetattr(port.fd)[2] & termios.PARODD: return port
        time.sleep(0.01)
    sys.exit("the settings were not marked")
for _ in range(3):
    port = when_marked(serial.Serial(sys.argv[1], 19200, parity="E"))
    port.timeout = 1
    when_marked(port).close()
`;
    expect(await execute(python(), ["-c", script, pty().link])).toMatchObject({ code: 0, stderr: "" });
  });
});
