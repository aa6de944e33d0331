import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { descriptionOf } from "../../../../src/buses/profibus/models/description.js";
import { trLa } from "../../../../src/buses/profibus/models/tr-la.js";
import { tracing } from "../../../../src/buses/profibus/tracing.js";
import { createSimulation } from "../../../../src/index.js";
import { runs } from "../../../support/fuzz-runs.js";
import { be, frame, hex, request, SAP } from "../../../support/profibus.js";
import { listener, summarise } from "../../../support/tracing.js";
import { WORKED } from "../worked.js";

const ROD = descriptionOf(trLa({ magnets: 2 }));
const ALL = WORKED.flatMap(([, ...frames]) => frames);
/** From Set_Prm, with a watchdog of 3 s, to the diagnosis that says ready. */
const START_UP = ALL.slice(6, 12);
const POLL = request(undefined, "00000000");
const inputs = (data: string, control = "08") => frame(`0203${control}${data}`);
const diagnosis = (data: string) => [request(SAP.diag), frame(`8283083E3C${data}`)];

function started() {
  const trace = listener(tracing);
  trace.hear(...START_UP);
  trace.take();
  return trace;
}

test("the worked sequence is told by name, with the model recognised by its ident number", () => {
  const { hear, take, problems } = listener(tracing);
  expect(hear(...ALL)).toEqual([
    "3 FDL status from master 2",
    "3 FDL status is there",
    "3 Slave_Diag from master 2",
    "3 Slave_Diag gives Station_Not_Ready, Prm_Req, no master; ident AAACh",
    "3 Data_Exchange from master 2: outputs 00000000",
    "3 Data_Exchange is refused",
    "3 Set_Prm from master 2: lock, watchdog 3000 ms, ident AAACh, code-sequence = decreasing, class2 = yes, scaling = on, range = 4000",
    "3 Set_Prm is acknowledged",
    "3 Chk_Cfg from master 2: F1D1, 8 bytes in and 4 out",
    "3 Chk_Cfg is acknowledged",
    "3 Slave_Diag from master 2",
    "3 Slave_Diag gives ready, WD_On, master 2; ident AAACh, linear, steps of 250000 nm, class 2, decreasing, scaled, range 4000, offset 0, serial 1000003",
    "3 Data_Exchange from master 2: outputs 80000064, preset to 100",
    "3 Data_Exchange gives positions 3000, 2600",
    "3 Data_Exchange from master 2: outputs 00000000",
    "3 Data_Exchange gives positions 100, -300",
    "3 Chk_Cfg from master 2: F1D0, 6 bytes in and 4 out",
    "3 Chk_Cfg is acknowledged",
    "3 Slave_Diag from master 2",
    "3 Slave_Diag gives Station_Not_Ready, Cfg_Fault, Prm_Req, no master; ident AAACh",
  ]);
  expect(take("connected", "disconnected", "preset", "inputs", "outputs")).toMatchObject([
    { node: 3, kind: "connected" },
    { signals: { position: 3000, position2: 2600 } },
    { signals: { preset: 0x80000064 } },
    { signals: { position: 100, position2: -300 } },
    { kind: "preset", value: 100 },
    { signals: { preset: 0 } },
    { kind: "disconnected", cause: "it reports Cfg_Fault" },
  ]);
  expect(problems()).toEqual(["Data_Exchange is refused", "it has left data exchange: it reports Cfg_Fault"]);
});

test("the parameters of an unknown ident number stay hex, and Global_Control and tokens repeat", () => {
  const { hear, meanings } = listener(tracing);
  const control = request(SAP.control, "0804", { to: 127, control: "46" });
  expect(
    hear(request(SAP.prm, "8001010B1234000002"), "E5", control, "DC0202", control, "DC0202").slice(0, 4),
  ).toEqual([
    "3 Set_Prm from master 2: lock, ident 1234h, user data 0002",
    "3 Set_Prm is acknowledged",
    "Global_Control from master 2 to all: freeze, groups 04h",
    "token from master 2 to 2",
  ]);
  expect(meanings.map(({ isRepeat }) => Number(isRepeat ?? false)).join("")).toBe("000011");
});

test("unchanged cyclic data is a repeat, and still gives its position", () => {
  const { hear, meanings, take } = started();
  hear(...["01", "01", "02"].flatMap((low) => [POLL, inputs(`000000${low}00000009`)]));
  expect(
    meanings
      .slice(-6)
      .map(({ isRepeat }) => Number(isRepeat ?? false))
      .join(""),
  ).toBe("001110");
  expect(take("position").map(({ position }) => position)).toEqual([1, 1, 2]);
});

test("a position error is an alarm from its diagnosis on, and its zeros are no positions", () => {
  const { hear, take } = started();
  const zeros = [POLL, inputs("00".repeat(8), "0A")];
  const lines = hear(...zeros, ...diagnosis("080E0002AAAC 0A 01 00 07 00002710 0001"), ...zeros);
  expect(lines[3]).toContain("Ext_Diag, Stat_Diag, WD_On, master 2, position error; ");
  hear(...diagnosis("000C0002AAAC 0A 00 00 07 00002710 0001"));
  expect(take("alarm", "position")).toEqual(
    [true, false].map((appears) => ({ node: 3, kind: "alarm", appears, code: 1, text: "position error" })),
  );
});

test("a repeated answer counts once, and a preset that never shows is a problem", () => {
  const { decoder, hear, take, problems } = started();
  const cycle = [request(undefined, "80000064", { control: "5D" }), inputs("00000BB800000A28")];
  expect(hear(...cycle, ...cycle)[2]).toContain("from master 2, retry 1: ");
  decoder.finish();
  expect(take("position", "preset")).toHaveLength(1);
  expect(problems()).toEqual([
    "the master repeats a request that was answered",
    "neither the position nor the offset shows the preset to 100",
  ]);
});

const DAMAGED = "680B0B6802030800000BB800000A280316";
test.each([
  ["it does not answer", [POLL, POLL, POLL, "DC0202"]],
  ["its answers are damaged", [POLL, DAMAGED, POLL, DAMAGED, POLL, DAMAGED]],
  ["it refuses Data_Exchange", [POLL, "100203030816"]],
  ["it asks for parameters, as after a loss of power", diagnosis("020500FFAAAC")],
  ["master 2 has unlocked it", [request(SAP.prm, "4001010BAAAC00"), "E5"]],
])("a slave leaves data exchange because %s", (cause, frames) => {
  const { hear, take } = started();
  hear(...frames);
  expect(take("disconnected")).toEqual([{ node: 3, kind: "disconnected", cause }]);
});

test("a bad checksum is named", () => {
  expect(started().hear(DAMAGED)).toEqual(["noise 17 bytes of no frame: its checksum is 03h, expected 02h"]);
});

test.each([false, true])(
  "a pause beyond the watchdog ends data exchange unless frames were lost: %s",
  (isLost) => {
    const { decoder, hear, wait, take } = started();
    wait(3001);
    if (isLost) decoder.skipGap();
    hear(POLL);
    expect(take("disconnected").map(({ cause }) => cause)).toEqual(
      isLost ? [] : ["its master was silent for longer than the watchdog's 3000 ms"],
    );
  },
);

test("a trace that begins in the middle gives positions only for a slave that is known", () => {
  const [blind, told] = [listener(tracing), listener(tracing, { nodes: new Map([[3, ROD]]) })];
  expect(blind.hear(ALL[13])).toEqual(["3 Data_Exchange gives inputs 00000BB800000A28"]);
  expect(blind.problems()).toEqual([expect.stringContaining("its start-up is not in the trace")]);
  expect([told.hear(ALL[13]), told.problems()]).toEqual([["3 Data_Exchange gives positions 3000, 2600"], []]);
});

test("a summary gives the device, its cycles and gaps, and why data exchange ended", () => {
  const times = [10, 20, 30, 40, 50, 60, 70, 80, 90, 190];
  const cycles = times.flatMap((time) => [POLL, ALL[13]].map((each) => [time, each]));
  const end = diagnosis("020500FFAAAC").map((each) => [200, each]);
  expect(summarise(tracing, [...START_UP.map((each) => [0, each]), ...cycles, ...end])).toEqual([
    "28 frames in 0.2 s",
    "slave 3: TR LA/LP X12 Multisensor, ident AAACh, serial 1000003, modules F1D1",
    "  connected  1 x",
    "  cycles     10 x, every 20 ms +/- 28.3 (10 to 100)",
    "  gaps       1 x, the longest 100 ms",
    "  ended      1 x it asks for parameters, as after a loss of power",
    "  problem    1 x it has left data exchange: it asks for parameters, as after a loss of power",
  ]);
});

describe.each([0, 30])("with an answer time of %i ms", (answerTime) => {
  test("all that our master does is found again", async () => {
    const simulation = createSimulation();
    const node = simulation.addNode({ model: "tr-la-profibus", magnets: 2, shaft: 250, answerTime });
    const { hearBytes, take, problems } = listener(tracing);
    simulation.attachTo("profibus", (bytes) => hearBytes(bytes), { promiscuous: true });
    const shows = (kind: string, fields = {}) =>
      expect(take(kind)).toContainEqual({ node: 3, kind, ...fields });
    const encoder = await node.connect();
    shows("connected");
    for (const name of [
      "code-sequence",
      "class2",
      "scaling",
      "range",
      "preset",
      "watchdog",
      "min-tsdr",
      "groups",
    ]) {
      await encoder.acknowledge();
      shows("read", { name: tracing.parameterName(name, ROD), value: await encoder.read(name) });
    }
    await encoder.position();
    shows("position", { position: 25000 });
    await encoder.preset(100);
    expect(take("preset")).toEqual([{ node: 3, kind: "preset", value: 100 }]);
    for (const name of ["offset", "modules", "inputs", "diagnosis"])
      shows("read", { name, value: await encoder.read(name) });
    await encoder.acknowledge();
    shows("acknowledge");
    await encoder.write("code-sequence", "decreasing");
    shows("write", { name: "code-sequence", value: 1 });
    expect(problems()).toEqual([]);
    await expect(encoder.write("preset", 200_000)).rejects.toThrow("Prm_Fault");
    expect(take("write").filter(({ refusal }) => refusal)).toEqual([
      { node: 3, kind: "write", name: "preset", value: 200_000, refusal: 0x40 },
    ]);
    await encoder.disconnect();
    shows("disconnected", { cause: "master 1 has unlocked it" });
    expect(() => tracing.parameterName("speed", ROD)).toThrow("speed");
  });
});

test("no frames make it throw or print control characters, and connections begin and end in turn", () => {
  const bytes = fc.uint8Array({ maxLength: 70, size: "max" }).map(hex);
  const telegram = fc
    .tuple(
      fc.constantFrom("0302", "0203", "8382", "8283", "FF82"),
      fc.nat(127),
      fc.integer({ min: 55, max: 62 }),
      bytes,
    )
    .map(([route, control, sap, data]) => frame(route + be(control, 1) + be(sap, 1).repeat(2) + data));
  const piece = fc.oneof(
    fc.constantFrom(...WORKED.map(([, ...pair]) => pair)),
    fc.tuple(telegram),
    fc.tuple(bytes),
  );
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 40, size: "max" }), fc.boolean(), (pieces, isKnown) => {
      const known = isKnown ? { others: ROD } : {};
      const { hear, take } = listener(tracing, known);
      const lines = [
        ...hear(...pieces.flat()),
        ...summarise(
          tracing,
          pieces.flat().map((each, i) => [i, each]),
          known,
        ),
      ];
      expect(lines.filter((line) => !/^[ -~]+$/.test(line) || /undefined|NaN/.test(line))).toEqual([]);
      const turns = take("connected", "disconnected").filter(({ node }) => node === 3);
      expect(turns.map(({ kind }) => kind[0]).join("")).toMatch(/^(cd)*c?$/);
    }),
    runs(150),
  );
});
