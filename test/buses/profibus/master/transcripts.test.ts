import { describe, expect, test } from "vitest";
import { descriptionOf } from "../../../../src/buses/profibus/models/description.js";
import { trLa } from "../../../../src/buses/profibus/models/tr-la.js";
import { frame, USER_DATA } from "../../../support/profibus.js";
import { bench, class1Block, class2Block, reply, scriptedSlave, type Request } from "./bench.js";

const rod = (settings = {}) => scriptedSlave({ ident: "AAAC", ...settings });
const failure = (reason: string, message: string | RegExp) =>
  expect.objectContaining({ name: "BusError", reason, message: expect.stringMatching(message) });
const dataOf = (sent: Request[], service: number | string) =>
  sent.filter((request) => request.service === service).map(({ data }) => data);

describe("a start-up", () => {
  test("sends the frames that pyprofibus sends, but for min Tsdr and the groups", () => {
    const { master, run, sent } = bench(rod({ inputs: () => "000061A8000088B8" }).peer, { masterAddress: 2 });
    const encoder = run(master.connect(3, {}, descriptionOf(trLa({ magnets: 2 }))));
    run(encoder.position());
    expect(run(encoder.positions())).toEqual([25000, 35000]);
    run(master.close());
    // They were recorded with docs/examples/profibus.conf, and a watchdog of 3 s.
    expect(sent.filter(({ service }) => service !== "status").map(({ bytes }) => bytes)).toEqual([
      "6805056883826D3C3EEC16",
      // pyprofibus has 00 for min Tsdr and 01 for the groups, and so the checksum 7E.
      "681A1A6883825D3D3E8896020BAAAC00000200000000000186A0000000018816",
      "6807076883827D3E3EF1D1C016",
      "6805056883825D3C3EDC16",
      "6807076803027D000000008216",
      "6807076803025D000000006216",
      // pyprofibus never unlocks.
      frame("83 82 7D 3D 3E 40 0101 0B AAAC 00" + USER_DATA.extended),
    ]);
  });

  test("takes the number of magnets from Get_Cfg, where it has recognised the rod by its ident number", () => {
    const { sent, connect } = bench(rod({ modules: "D0D0D0" }).peer);
    connect();
    expect(dataOf(sent, 62)).toEqual(["F1D1D1"]);
  });

  test("of an unknown slave of class 2 leaves scaling off, and gives its serial number and speed", () => {
    const { run, sent, connect, nowMs } = bench(
      scriptedSlave({ inputs: () => (8192 * Math.round(nowMs() / 20)).toString(16).padStart(8, "0") }).peer,
    );
    const encoder = connect();
    expect(dataOf(sent, 61)).toEqual(["8896020BAAAB00" + "00020000100001000000"]);
    expect(encoder.identity).toEqual({
      bus: "profibus",
      address: 3,
      vendorId: null,
      productCode: 0xaaab,
      serial: 4711,
      name: null,
    });
    // One revolution in 20 ms.
    expect(run(encoder.speed())).toBeCloseTo(3000);
  });

  test("of a slave of class 1 sends no outputs, and has no preset", () => {
    const { run, sent, connect } = bench(
      scriptedSlave({ modules: "D0", block: class1Block(), inputs: () => "FFFE" }).peer,
    );
    const encoder = connect();
    expect(run(encoder.position())).toBe(65534);
    expect([dataOf(sent, 61), sent.at(-1).bytes]).toEqual([["8896020BAAAB000000"], "1003015D6116"]);
    expect(() => run(encoder.preset(1))).toThrow("slave 3 runs in class 1, which has no preset");
  });

  test("falls back to class 1 where class 2 is refused, unless parameters were given", () => {
    const { sent, said, connect } = bench(
      scriptedSlave({ modules: "F1D0", takes: (data) => data === "0000" }).peer,
    );
    expect(() => connect({ parameters: { scaling: 1 } })).toThrow(failure("refused", "Prm_Fault"));
    connect();
    expect([dataOf(sent, 62), said]).toEqual([["F1", "F1", "D1"], [expect.stringContaining("class 1")]]);
  });

  test("keeps the direction and scaling that the slave still shows, as a stored preset depends on them", () => {
    const { sent, connect } = bench(
      scriptedSlave({ idleBlock: class2Block({ status: "0B", units: 360, range: 3600 }) }).peer,
    );
    connect();
    expect(dataOf(sent, 61)[0].slice(14)).toBe("000B0000016800000E10");
  });

  test.each([
    [{ modules: "2011" }, "refused", "^slave 3: it is no encoder of the profile: Get_Cfg gives 2011"],
    [{ address: 4 }, "silent", "^slave 3: Slave_Diag: no answer$"],
    [{ owner: "02" }, "busy", "^slave 3: another master, at address 2, has locked it"],
    [{ owner: "01" }, "busy", "^slave 3: another master, at address 1, has locked it"],
  ])("sends no parameters to the slave %o", (settings, reason, message) => {
    const { master, run, sent, connect, nowMs } = bench(scriptedSlave(settings).peer);
    expect(connect).toThrow(failure(reason, message));
    run(master.close());
    expect(dataOf(sent, 61)).toEqual([]);
    expect(nowMs()).toBeLessThan(1000);
  });

  test.each([
    ["0604", "Cfg_Fault for the modules F1"],
    ["020C", "1000 ms after Chk_Cfg it still reports Station_Not_Ready"],
  ])("that ends in the status %s says so, and unlocks", (status, message) => {
    const slave = rod({ status });
    expect(bench(slave.peer).connect).toThrow(failure("refused", message));
    expect(slave.owner).toBe("FF");
  });
});

describe("the cyclic exchange", () => {
  test("keeps a cycle of 4 ms, and toggles the frame count bit", () => {
    const { sent, connect, wait } = bench(rod().peer);
    connect({ cycle: 4 });
    const start = sent.splice(0).at(-1).timeMs + 1;
    wait(12);
    expect(sent.map(({ timeMs, control }) => [timeMs - start, control])).toEqual([
      [4, 0x5d],
      [8, 0x7d],
      [12, 0x5d],
    ]);
  });

  test("fills a long cycle with exchanges, so that the watchdog does not expire", () => {
    const { sent, run, connect } = bench(rod().peer);
    const encoder = connect({ cycle: 10_000 });
    run(encoder.position());
    expect(dataOf(sent, "exchange")).toHaveLength(40);
  });

  test("repeats a request with the same frame count bit, and does not take the second answer for the next", () => {
    let count = 0;
    const slave = rod({ inputs: () => `0000000${count}` });
    let busyUntil = 0;
    const { sent, run, connect, nowMs } = bench((request) => {
      const isRetry = request.bytes === sent.at(-2)?.bytes;
      if (request.service === "exchange" && !isRetry && ++count === 1) busyUntil = nowMs() + 400;
      // A stream keeps its order, and the answers that were held up come 10 ms apart.
      busyUntil = Math.max(busyUntil + (count > 0 ? 10 : 0), nowMs() + 1);
      return [[busyUntil - nowMs(), slave.peer(request) as string]];
    });
    const encoder = connect({ cycle: 100 });
    expect([run(encoder.position()), run(encoder.position())]).toEqual([1, 2]);
    expect(sent.slice(5, 9).map(({ control }) => control)).toEqual([0x5d, 0x5d, 0x49, 0x7d]);
  });

  test.each([
    [() => undefined, "silent", "no answer"],
    [() => "6807076801030800000000FF16", "nonsense", "the answer is damaged"],
    [(request) => reply(request, "0000"), "nonsense", "the answer has 2 bytes, expected 4"],
    [(request) => reply(request, "", "03"), "refused", "the slave is not started"],
  ])("ends when the slave fails (%#), and every later call says why", (answer, reason, cause) => {
    const slave = rod();
    const { run, connect } = bench((request) =>
      request.service === "exchange" ? answer(request) : slave.peer(request),
    );
    const encoder = connect();
    const expected = failure(reason, `^slave 3: Data_Exchange.*${cause}`);
    expect(() => run(encoder.position(), Infinity, 1000)).toThrow(expected);
    expect(() => run(encoder.read("range"))).toThrow(expected);
    run(encoder.disconnect());
    expect(slave.owner).toBe("FF");
  });

  test.each([
    ["080E", class1Block("11"), ["position error", "memory error"]],
    ["080C", class2Block({ warnings: "0002" }), ["warning: temperature exceeded"]],
    ["080C", "4201", ["an error that the profile does not name (Ext_Diag)"]],
    ["000E", "", ["the inputs are not valid (Stat_Diag)"]],
  ])("tells the diagnosis %s (%#) in words, until it ends", (status, block, errors) => {
    const slave = scriptedSlave();
    const { run, connect } = bench(slave.peer);
    const encoder = connect();
    Object.assign(slave, { status, block });
    expect(run(encoder.errors())).toEqual(errors);
    Object.assign(slave, { status: "000C", block: class1Block() });
    expect(run(encoder.errors())).toEqual([]);
  });

  test("sets the top output bit for a preset, and clears it afterwards", () => {
    const { run, sent, connect } = bench(
      scriptedSlave({
        modules: "F0",
        inputs: () => (dataOf(sent, "exchange").slice(0, -2).includes("8064") ? "0064" : "0001"),
      }).peer,
    );
    expect(run(connect().preset(100))).toBe(100);
    expect(dataOf(sent, "exchange")).toEqual(["0000", "8064", "8064", "8064", "0000"]);
  });
});

describe("on a real wire", () => {
  const SERIAL = { bitRate: 19.2 };

  test.each([
    ["DC0202", "station 2 passes a token"],
    ["100302494E16", "station 2 sends requests"],
  ])("it sends nothing where it hears %s", (heard, sign) => {
    const { master, run, sent, inject, connect } = bench(rod().peer, { force: false }, SERIAL);
    inject(heard, 450);
    expect(connect).toThrow(failure("busy", `another master is at work: ${sign}`));
    expect(() => run(master.scan())).toThrow(failure("busy", sign));
    expect(sent).toEqual([]);
  });

  test("a scan stops when another master begins", () => {
    const { master, run, sent, inject } = bench(rod().peer, { force: false }, SERIAL);
    inject("DC0202", 1000);
    expect(() => run(master.scan())).toThrow(failure("busy", "token"));
    expect(sent.at(-1).timeMs).toBeLessThanOrEqual(1000);
  });

  test("it ignores its adapter's echo, and leaves the line idle for 33 bits before each request", () => {
    const slave = rod();
    const echoing = (request: Request): [number, string][] => {
      const answer = slave.peer(request) as string | undefined;
      return answer
        ? [
            [1, request.bytes],
            [5, answer],
          ]
        : [[1, request.bytes]];
    };
    const { run, sent, connect } = bench(echoing, { force: false }, SERIAL);
    connect();
    expect(run(connect().position())).toBe(0x1234);
    const gaps = sent.slice(1).map(({ timeMs }, i) => timeMs - sent[i].timeMs - 5);
    expect(Math.min(...gaps)).toBeGreaterThan(33 / 19.2);
  });

  test("it takes an address that has neither answered nor been heard", () => {
    const [slave, squatter] = [rod(), rod({ address: 1 })];
    const peer = (request: Request) => slave.peer(request) ?? squatter.peer(request);
    const { inject, wait, connect } = bench(peer, {}, SERIAL);
    inject("DC0000");
    wait(1);
    connect();
    expect(slave.owner).toBe("02");
    expect(bench(peer, { masterAddress: 1 }, SERIAL).connect).toThrow(failure("busy", "address 1 is in use"));
  });

  test("a slot is long enough for the longest diagnosis at 9.6 kbit/s", () => {
    const slave = rod();
    const slow = (request: Request): [number, string][] => [[400, slave.peer(request) as string]];
    const { sent, connect } = bench(slow, {}, { bitRate: 9.6, isEmbedded: true });
    connect();
    expect(sent.map(({ service }) => service)).toEqual([60, 59, 61, 62, 60]);
  });
});

describe("a scan", () => {
  test.each([undefined, 9.6, 19.2, 1500])(
    "at %s kbit/s only reads, leaves masters out, and takes under 6 s",
    (bitRate) => {
      const slaves = [scriptedSlave({ address: 0 }), rod({ address: 126, owner: "05" })];
      const peer = (request: Request) =>
        request.to === 5
          ? reply(request, "", "20")
          : slaves.map((slave) => slave.peer(request)).find(Boolean);
      const { master, run, sent } = bench(peer, { force: false }, { bitRate });
      expect(run(master.scan(), Infinity, 6000)).toMatchObject([
        { address: 0, productCode: 0xaaab, serial: null, name: null },
        { address: 126, productCode: 0xaaac, serial: 4711, name: "TR LA/LP X12 Multisensor" },
      ]);
      expect(new Set(sent.map(({ service }) => service))).toEqual(new Set(["status", 60]));
    },
  );

  test("finds a slave that answers after its slot, and one that was held up for three passes", () => {
    const [late, heldUp] = [rod(), rod({ address: 9 })];
    let missed = 0;
    const lateBench = bench((request) =>
      request.to === 3 ? [[200, late.peer(request) as string]] : undefined,
    );
    const heldUpBench = bench((request) =>
      request.to === 9 && ++missed > 3 ? heldUp.peer(request) : undefined,
    );
    expect(lateBench.run(lateBench.master.scan())).toMatchObject([{ address: 3, productCode: 0xaaac }]);
    expect(heldUpBench.run(heldUpBench.master.scan())).toMatchObject([{ address: 9 }]);
  });
});

test("wherever a task is aborted, close leaves the slave unlocked, and no request cuts into an answer", () => {
  for (let abortAfterMs = 0, isDone = false; !isDone; abortAfterMs++) {
    const slave = rod({ inputs: () => "00000007" });
    const { master, run, sent, wait } = bench((request) => [[2, slave.peer(request) as string]]);
    function* session() {
      const encoder = yield* master.connect(3, { cycle: 5 });
      yield* encoder.write("scaling", 1);
      yield* encoder.preset(7);
      yield* encoder.disconnect();
      isDone = true;
    }
    try {
      run(session(), abortAfterMs);
    } catch (error) {
      expect(error.name).toBe("Aborted");
    }
    run(master.close());
    const count = sent.length;
    wait(1000);
    expect([slave.owner, sent.length]).toEqual(["FF", count]);
    expect(sent.filter(({ timeMs }, i) => timeMs - sent[i - 1]?.timeMs < 2)).toEqual([]);
  }
});
