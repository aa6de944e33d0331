import { describe, expect, test } from "vitest";
import { frame, request, SAP } from "../../../support/profibus.js";
import { rig } from "../rig.js";
import { WORKED } from "../worked.js";

const [STATUS, IS_THERE] = ["100302494E16", "100203000516"];

test("the worked sequence", () => {
  const { send } = rig();
  for (const [step, sent, answer] of WORKED) expect(send(sent), step).toEqual([answer]);
});

test("the same, byte by byte", () => {
  const stream = WORKED.map(([, sent]) => sent).join("");
  expect(rig().send(...stream.match(/../g))).toEqual(WORKED.map(([, , answer]) => answer));
});

describe("a request that a later frame has followed", () => {
  test("is carried out, but not answered", () => {
    const { said, send } = rig();
    expect(send(WORKED.map(([, sent]) => sent).join(""))).toEqual([WORKED.at(-1)[2]]);
    expect(said[0]).toMatchObject({ sent: STATUS, cause: expect.stringContaining("longer slot time") });
  });

  test.each([
    ["a token", "DC0102", []],
    ["a request for another slave", frame("040249"), []],
    ["a damaged frame", "100302494F16", []],
    ["the first bytes of a frame", "1003", []],
    ["mere noise", "00FF", [IS_THERE]],
  ])("with %s behind it, %s, the answers are %j", (_what, behind, answers) => {
    const { send, wait } = rig();
    expect([...send(STATUS + behind), ...wait(50)]).toEqual(answers);
  });

  test.each([
    ["whole", [STATUS]],
    ["byte by byte", STATUS.match(/../g)],
  ])("is not answered when half a long frame has hidden it, and polls come %s", (_how, pieces) => {
    const { send, wait } = rig();
    send("68F0F068030208000000");
    // The frame claims 246 bytes, so the 40th poll shows that it is none.
    const answers = Array.from({ length: 42 }, () => [...send(...pieces), ...wait(20)].length);
    expect(answers).toEqual([...Array(39).fill(0), 1, 1, 1]);
  });

  test.each([
    [STATUS, [IS_THERE]],
    ["1003", []],
  ])("is not answered by a slow device either, when %s comes meanwhile", (next, answers) => {
    const { send, wait } = rig({ answerTime: 30 });
    expect([send(STATUS), wait(20), send(next), wait(29), wait(1)]).toEqual([[], [], [], [], answers]);
  });

  test("is answered under late-answer, which is there to break the rule", () => {
    const { send, steer, wait } = rig();
    steer("fault late-answer 30ms count 1");
    expect([send(STATUS), wait(20), send(STATUS), wait(10)]).toEqual([[], [], [IS_THERE], [IS_THERE]]);
  });

  test("is answered if that frame came by another way in", () => {
    const { send, simulation, wait } = rig({ answerTime: 30 });
    send(STATUS);
    simulation.attachTo("profibus", () => {}).send(STATUS);
    expect(wait(30)).toEqual([IS_THERE]);
  });
});

test("a frame of eight data bytes is taken as A2h, and answered as 68h", () => {
  const { send, start, state } = rig({ magnets: 6, shaft: 0 });
  start("0002 00000000 000186A0", "F1");
  expect(send(`A2${frame("8382 4D 3E3E F1D1D1D1D1D1").slice(8)}`)).toEqual(["E5"]);
  expect([state(), send(request(SAP.getCfg))]).toEqual([
    "data-exchange",
    [frame("8283 08 3E3B F1D1D1D1D1D1")],
  ]);
});

test.each([
  ["low priority", request(SAP.getCfg, "", { control: "4C" }), [frame("8283 08 3E3B F1D1")]],
  ["send only", request(SAP.diag, "", { control: "46" }), []],
  ["a broadcast that wants an answer", request(SAP.diag, "", { to: 127 }), []],
  ["a status request to all", frame("7F0249"), []],
  ["send with acknowledgement, which DP lacks", request(SAP.diag, "", { control: "45" }), [frame("020303")]],
  ["a request for its ident", frame("03024E"), [frame("020303")]],
  ["another source SAP", frame("8382 4D 3B33"), [frame("8283 08 333B F1D1")]],
])("%s", (_what, sent, answers) => {
  expect(rig().send(sent)).toEqual(answers);
});

describe("a retry", () => {
  const exchange = (control: string, outputs = "00000000", from = 2) =>
    request(undefined, outputs, { control, from });

  test("gets the last answer, and is not carried out", () => {
    const { positions, send, start, steer } = rig();
    start();
    const first = send(exchange("7D"));
    steer("set 100");
    expect(send(exchange("7D", "80000005"))).toEqual(first);
    expect(positions()).toEqual([10000, 35000]);
  });

  test.each([
    ["the other frame count", [exchange("5D")]],
    ["a frame count that is not valid", [exchange("6D")]],
    [
      "a counted request of another master between",
      [request(SAP.diag, "", { control: "7D", from: 1 }), exchange("7D")],
    ],
  ])("is none with %s", (_what, frames) => {
    const { send, start, steer } = rig();
    start();
    send(exchange("7D"));
    steer("set 100");
    expect(send(...frames).at(-1)).toBe(frame(`020308 00002710 000088B8`));
  });

  test("is not known once the watchdog has expired", () => {
    const { send, start, wait } = rig();
    start(undefined, undefined, "88 0203 0B AAAC 00");
    const first = send(exchange("7D"));
    wait(59);
    expect(send(exchange("7D"))).toEqual(first);
    wait(60);
    expect(send(exchange("7D"))).toEqual([frame("020303")]);
  });

  test("is known across requests that are not counted, and not across a power cycle", () => {
    const { send, start, steer } = rig();
    start();
    const [first] = send(exchange("7D"));
    steer("set 100");
    expect(send(STATUS, request(SAP.diag, "", { from: 1 }), exchange("7D")).at(-1)).toBe(first);
    steer("power cycle");
    expect(send(exchange("7D"))).toEqual([frame("020303")]);
  });
});

describe("what is no request for it", () => {
  test.each([
    ["a token", "DC0102"],
    ["a token for station 16", "DC1002"],
    ["an acknowledgement", "E5"],
    ["its own answer, echoed", IS_THERE],
    ["an answer addressed to it", frame("030208 0000")],
    ["another slave's frame with a request inside", request(undefined, STATUS, { to: 4 })],
    ["a wrong checksum", "100302494F16"],
    ["a wrong end", "100302494E17"],
    ["lengths that differ", "6805046883826D3C3EEC16"],
    ["a length of 3", "68030368030249" + "4E16"],
    ["a length of 250", "68FAFA68"],
    ["SAPs that are announced and missing", frame("83824D")],
    ["a stray token byte", "DC"],
    ["the same and one more", "DC00"],
    ["a stray start", "10"],
    ["noise", "00FF55AA16"],
  ])("%s is skipped, and the next request answered at once", (_what, before) => {
    expect(rig().send(before + STATUS)).toEqual([IS_THERE]);
  });

  test("half a frame is dropped after 50 ms of silence", () => {
    const { send, wait } = rig();
    send("6805056883");
    wait(49);
    expect(send("826D3C3EEC16")).toHaveLength(1);
    send("6805056883");
    wait(50);
    expect(send("826D3C3EEC16", STATUS)).toEqual([IS_THERE]);
  });

  test("a request right behind half a long frame is answered when the silence shows that", () => {
    const { send, wait } = rig();
    expect([send(`68F0F068${STATUS}`), wait(50)]).toEqual([[], [IS_THERE]]);
  });

  test("the log says what is wrong with a checksum", () => {
    const { said, send } = rig();
    send("100302494F16");
    expect(said).toMatchObject([{ sent: "100302494F16", cause: "its checksum is 4Fh, expected 4Eh" }]);
  });

  test("the log names a wrong address once", () => {
    const { said, send } = rig();
    send(request(SAP.diag, "", { to: 8 }), request(SAP.diag, "", { to: 8 }));
    expect(said).toMatchObject([{ address: 8, cause: expect.stringMatching(/expected 3;.*--address 8/) }]);
  });
});

test("each way in has its own stream, and hears only its own answers", () => {
  const { send, simulation } = rig();
  const heard = [];
  const other = simulation.attachTo("profibus", (bytes) => heard.push(bytes));
  other.send("680505688382");
  expect([send(STATUS), heard]).toEqual([[IS_THERE], []]);
  other.detach();
  simulation.advance(100);
  expect([send(STATUS), heard]).toEqual([[IS_THERE], []]);
});

test("a master may ask again from within its callback, for as long as it likes", () => {
  const { simulation } = rig();
  let answers = 0;
  const station = simulation.attachTo("profibus", () => ++answers < 50_000 && station.send(STATUS));
  station.send(STATUS);
  expect(answers).toBe(50_000);
});

describe("faults", () => {
  test("bad-checksum spoils the checksum, counts only frames that have one, and leaves a retry sound", () => {
    const { send, steer } = rig();
    steer("fault bad-checksum count 1");
    const diagnose = request(SAP.diag, "", { control: "7D" });
    expect(send(request(SAP.cfg, "F1"), diagnose, diagnose)).toEqual([
      "E5",
      "680B0B688283083E3C020500FFAAAC1C16",
      "680B0B688283083E3C020500FFAAACE316",
    ]);
  });

  test("late answers come after the sum of their delays, unless the power goes", () => {
    const { send, steer, wait } = rig();
    steer("fault late-answer 5ms", "fault late-answer 10ms");
    expect([send(STATUS), wait(14), wait(1)]).toEqual([[], [], [IS_THERE]]);
    send(STATUS);
    steer("power cycle");
    expect(wait(100)).toEqual([]);
  });

  test.each([
    ["no-answer", "wait-prm"],
    ["mute", "wait-cfg"],
  ])("under %s a Set_Prm gets no answer, and leaves it in %s", (fault, expected) => {
    const { ask, send, state, steer } = rig();
    steer(`fault ${fault} count 1`);
    expect([ask(SAP.prm, "80 0101 0B AAAC 00 0000"), state(), send(STATUS)]).toEqual([
      "nothing",
      expected,
      [IS_THERE],
    ]);
  });

  test("without power it is silent", () => {
    const { send, steer } = rig();
    steer("power off");
    expect(send(STATUS)).toEqual([]);
  });
});
