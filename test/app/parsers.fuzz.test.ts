import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { LineDecoder } from "../../src/base/lines.js";
import { CandumpReader } from "../../src/buses/canopen/wire/logs/candump.js";
import { isValid } from "../../src/buses/canopen/wire/frame.js";
import { PeerError } from "../../src/buses/canopen/wire/tcp/protocol.js";
import { slcan } from "../../src/buses/canopen/wire/tcp/slcan.js";
import { socketcand } from "../../src/buses/canopen/wire/tcp/socketcand.js";
import { readConfig } from "../../src/app/config-file.js";
import { createSimulation, readMotion, UsageError } from "../../src/index.js";
import { simulated } from "../../src/scripts/targets/simulated.js";
import { buildTestRig, planTestRig, subjectsOf } from "../../src/cli/test/rig.js";
import { linesIn } from "../scripts/support.js";
import { parseScript } from "../../src/scripts/syntax/script.js";
import { modelOf } from "../../src/buses/canopen/models/catalogue.js";
import { candidatesFor } from "../../src/buses/canopen/vocabularies.js";
import { Decoder } from "../../src/buses/canopen/trace/decoder.js";
import { decodeState } from "../../src/storage/state-file.js";
import { Store } from "../../src/storage/store.js";
import { runs } from "../support/fuzz-runs.js";

const TOKENS = [
  "",
  " ",
  "\n",
  "\r",
  "\0",
  "\x1b",
  '"',
  "#",
  "=",
  "[",
  "]",
  ",",
  ";",
  "-",
  "0",
  "1",
  "9",
  "-1",
  "0x",
  "FF",
  "0xFFFFFFFF",
  "1e999",
  "$NODEID",
  "?",
  "*",
  "R",
  "__proto__",
  "constructor",
  "é",
];

/** A sound input with some of its words replaced, by odd ones or by others of its own. */
function mutationsOf(sample: string, most = 6) {
  const words = sample.split(/([^\w$.])/).filter(Boolean);
  const replacement = fc.oneof(
    fc.constantFrom(...TOKENS),
    fc.constantFrom(...new Set(words)),
    fc.string({ unit: "binary", maxLength: 5 }),
  );
  return fc
    .array(
      fc.tuple(
        fc.nat(words.length - 1).map((i) => (i * 7919) % words.length),
        replacement,
      ),
      { minLength: 1, maxLength: most },
    )
    .map((edits) => {
      const mutated = [...words];
      for (const [place, word] of edits) mutated[place] = word;
      return mutated.join("");
    });
}

function exercise(settings: object, store?: Store) {
  const simulation = createSimulation();
  if (store) simulation.openStore = () => store;
  const master = simulation.attach((frame) => expect(isValid(frame)).toBe(true));
  const node = simulation.addNode({ rpm: 100, ...settings });
  ["000#0100", "080#", "601#2203600005000000", "601#2210100173617665", "000#8100", "000#0100"].forEach(
    master.send,
  );
  simulation.advance(60);
  node.status();
  for (const { object } of node.dictionary()) node.read(object);
}

function converse(protocol, side: string) {
  return (text: string) => {
    const wire = { write() {}, open() {}, shut() {}, deliver: (frame) => expect(isValid(frame)).toBe(true) };
    const conversation = protocol[side](wire, "can0");
    for (const chunk of text.match(/.{1,11}/gs) ?? []) conversation.receive(chunk);
  };
}

function decodeLog(text: string) {
  const [lines, reader, decoder] = [new LineDecoder(), new CandumpReader(), new Decoder(candidates)];
  for (const line of [...lines.push(Buffer.from(text)), ...lines.finish()]) {
    const logged = reader.read(line);
    if (typeof logged !== "string" && "frame" in logged)
      expect(decoder.decode(logged.frame, logged.time).text).not.toMatch(/\p{Cc}/u);
  }
}

async function scriptRunner(flags: object) {
  const rig = await planTestRig(flags);
  const subjects = subjectsOf(rig, true);
  return async (text: string) => {
    const cases = parseScript("a", linesIn(text), subjects);
    for (const testCase of cases) await simulated(subjects.tested, () => buildTestRig(rig))(testCase);
  };
}

const STATE = readFileSync("test/fixtures/state-format-1/node-1.json", "utf8");
const SCRIPT = `setup\n> 000#81$NODEID\ncase a\nneeds changes\ntimeout 5ms\nread 1000 mask FF = 0x96 as $A\nread 6004 in 0..5\nread 1008 = "x"\ncase b\nwrite 1017 u16 = 10\nread 1001 as $B\n> 600+$NODEID#$B.00\n< 7?1#* within 20ms\nperiod 701 10ms tolerance 5% over 2\ncount 701 1..9 in 30ms\nsilence 1ms 181\nwait 2ms\n< 701 # alive\nspin 5\nwrite 6004 = 1 aborts 06010002|0\n`;
const SUMS_AND_LOOPS = `let $N = 2\nlet $T = 5ms\nfor $X in 1 -3\ncase a $X\nruling "r"\nneeds read 6000 mask 01 = 0 because "b"\nrepeat $N\ninclude b.inc\npreset (7 + $X * $N) % 9 / 1\nend\nposition != 9.5 as $P within 0ms..20ms for $T\nwrite 6200 = $N + 1\nnode 1\n> 000#01$NODEID:1\n< 181#[????]*|(2|3)81#[??]* in -1..$P\npdo 6004 = $P\nfault position-error\nalarm 5000|1\ndiagnosis "error"\nsilence $T alarm\nend\n`;
const WORDS = `timeout 50ms\nconnect cycle=4ms scaling=0\nwrite preset = 3\nread range != 0\noutput preset = 0x80000005\nword position in 0..5 within 40ms\n< 68????68[??]* as $A\nperiod position 4ms over 1\nacknowledge\ndiagnosis none\ndisconnect\n> 100302494E16\n< 1002(03|04)*\n`;
const LOG = ` (000.100000)  can0  TX - -  601   [8]  40 08 10 00 00 00 00 00   '@.......'\n(2026-01-02 03:04:05.000006) can0 581#4108100009000000\n(3.0) can0 601#6000000000000000\ncan0 701 [1] remote request\ncan0 181#00\ncan0 123##1AA\nDROPCOUNT: dropped 3 CAN frames on 'can0' socket (total drops 3)\ncan0 00123#80:00:00000000#11\ncan0 123 [0001] (00|80:00:00000000) 11\n`;

const PARSERS = [
  [
    "socketcand, as server",
    "< open can0 >< rawmode >< send 601 2 40 0 >< echo >< send 12345678 0 >",
    converse(socketcand, "serve"),
    500,
  ],
  [
    "socketcand, as client",
    "< hi >< ok >< ok >< frame 581 1.5 4300 >< frame 80 2.0  >",
    converse(socketcand, "join"),
    500,
  ],
  ["SLCAN, as server", "C\rS6\rO\rt60124000\rr7011\rT123456780\rV\r", converse(slcan, "serve"), 500],
  ["SLCAN, as client", "\rt58124300\rt08001234\r\x07R123456781\r", converse(slcan, "join"), 500],
  ["candump", LOG, decodeLog, 500],
  ["scripts", SCRIPT, await scriptRunner({}), 200],
  ["scripts with sums and loops", SUMS_AND_LOOPS, await scriptRunner({}), 200, 2],
  ["scripts with words", WORDS, await scriptRunner({ model: "tr-la-profibus" }), 100, 2],
  ["EDS", readFileSync("test/fixtures/untidy.eds", "utf8"), (eds) => exercise({ eds }), 100, 40],
  ["EDS of the C__582", readFileSync("eds/tr-c582.eds", "utf8"), (eds) => exercise({ eds }), 30, 400],
  ["EDS of a rod", readFileSync("eds/linear.eds", "utf8"), (eds) => exercise({ eds }), 30, 400],
  [
    "commands",
    "node 1 move 5 60 600\nramp 5 1s\noscillate 1 2ms\nfeed 1 2\nnoise 1 2\nfault emcy 10 1 00 for 1s count 2\nfault sdo-abort 5 1000:1\nbutton 1 down\nread 6004\nbit-rate 125",
    (text) => {
      const simulation = createSimulation();
      const node = simulation.addNode({ set: ["6200=1"], operational: true });
      for (const line of text.split("\n")) {
        simulation.command(line);
        simulation.advance(2);
        node.dictionary();
      }
    },
    100,
    2,
  ],
  [
    "motion files",
    'title\n"t (ms)";x [deg]\n0;0\n1,5;1.000,5\n2;-3\n',
    (text) => createSimulation().addNode().shaft.play(readMotion(text), { loop: true }),
    200,
  ],
  [
    "configurations",
    "seed: &a 1\nset: {6200: 5}\nnodes:\n  - node-id: [1, 2-3]\n    rpm: *a\n    options: [ssi]\n",
    (text) => readConfig("a", Buffer.from(text)),
    300,
  ],
  ["state files", STATE, (text) => decodeState(Buffer.from(text), JSON.parse(STATE).device), 300],
];

test.each(PARSERS)(
  "%s: any input gives a result or a clear error",
  async (_name, sample, parse, quick, most = 6) => {
    await parse(sample);
    const property = fc.asyncProperty(
      fc.oneof({ weight: 9, arbitrary: mutationsOf(sample, most) }, fc.string({ unit: "binary" })),
      async (text) => {
        try {
          await parse(text);
        } catch (error) {
          if (!(error instanceof UsageError || error instanceof PeerError)) throw error;
          expect(error.message).not.toMatch(/^$|\[object |undefined/);
        }
      },
    );
    await fc.assert(property, runs(quick));
  },
);

test.each(PARSERS)("%s: a very long run of one character ends", async (_name, sample, parse) => {
  for (const character of [" ", "\r", "\n", "0", "[", '"', "a", ","]) {
    const outcome = await (async () =>
      parse(sample.slice(0, 12) + character.repeat(200_000) + sample.slice(12)))().catch((error) => error);
    if (outcome instanceof Error) expect(outcome).toBeOneOf([expect.any(UsageError), expect.any(PeerError)]);
  }
});

const candidates = candidatesFor(modelOf({}), false);

test("the decoder survives any conversation", () => {
  const id = fc.constantFrom(0, 0x80, 0x81, 0x181, 0x581, 0x581, 0x601, 0x601, 0x701, 0x7e4, 0x7e5);
  const head = fc.constantFrom(
    [],
    [0x23, 0x00, 0x1a, 1],
    [0x2f, 0x00, 0x1a, 0],
    [0x60, 0x00, 0x1a, 0],
    [0x60, 0x00, 0x1a, 1],
    [0x41, 0x08, 0x10, 0],
    [0xc6],
    [0xa4],
  );
  const frame = fc
    .tuple(id, head, fc.uint8Array({ maxLength: 8 }))
    .map(([id, start, rest]) => ({ id, data: Uint8Array.from([...start, ...rest].slice(0, 8)) }));
  const property = fc.property(fc.array(frame, { maxLength: 100, size: "max" }), (frames) => {
    const decoder = new Decoder(candidates);
    expect(frames.map((each, i) => decoder.decode(each, i * 300_000).text).join("")).not.toMatch(
      /\p{Cc}|undefined/u,
    );
  });
  fc.assert(property, runs(200));
});
