import { describe, expect, test } from "vitest";
import { formatFrame } from "../../../../../src/buses/canopen/wire/notation.js";
import { TICK_MS } from "../../../../../src/buses/canopen/wire/tcp/protocol.js";
import { slcan } from "../../../../../src/buses/canopen/wire/tcp/slcan.js";
import { socketcand } from "../../../../../src/buses/canopen/wire/tcp/socketcand.js";

const BELL = "\x07";

/** One end of a connection. `hear` gives what a text led to. */
function end(begin) {
  const seen = { written: "", frames: [], reports: [], open: false };
  const conversation = begin({
    write: (text) => (seen.written += text),
    deliver: (frame) => seen.frames.push(formatFrame(frame)),
    report: (_message, cause) => seen.reports.push(cause),
    open: () => (seen.open = true),
    shut: () => (seen.open = false),
  });
  const hear = (...chunks: string[]) => {
    Object.assign(seen, { written: "", frames: [], reports: [] });
    chunks.forEach((chunk) => conversation.receive(chunk));
    return seen;
  };
  return { conversation, seen, hear };
}

describe("the socketcand server", () => {
  const inRawMode = () => {
    const server = end(socketcand.serve);
    server.hear("< open can0 >< rawmode >");
    return server;
  };

  test.each([
    ["< send 123 1 ffffffffffffffe8 >", "123#E8"],
    ["< send 123 3 ffffffe8 -18 -80 >", "123#E8E880"],
    ["< send ffffffff92345678 1 7f >", "12345678#7F"],
    ["< send -6dcba988 0 >", "12345678#"],
    ["< send 80000123 0 >", "00000123#"],
    ["< send 00000123 0  >", "00000123#"],
    ["< send 1234 1 a >", "00001234#0A"],
  ])("takes %s for %s", (text, frame) => {
    expect(inRawMode().hear(text)).toMatchObject({ frames: [frame], written: "", reports: [] });
  });

  test.each([
    ["< sendrtr 701 1 >", "remote frames"],
    ["< send 701 1 >", "remote frames"],
    ["< send 601 2 40 >", "not a well-formed"],
    ["< send 601 1 1ff >", "not a well-formed"],
    ["< send 601 1 -81 >", "not a well-formed"],
    ["< send 20000004 0 >", "not a well-formed"],
    [`< send 601 C ${"0 ".repeat(12)}>`, "not a well-formed"],
    ["< statistics 1000 >", "only rawmode"],
    ["< isotpconf 1F998877 1F998876 0 0 0 >", "only rawmode"],
    [`< sendpdu ${"AB".repeat(4095)} >`, "only rawmode"],
    ["< open >", "one bus"],
    ["< nonsense >", "unknown command"],
    ["<>", "unknown command"],
    ["hello\n", "not a socketcand message"],
    ["< send 1", "not a socketcand message"],
  ])("refuses %# once, however it is cut, and goes on", (text, cause) => {
    const whole = `${text}< send 80 0 >`;
    for (const chunks of [[whole], [...whole]]) {
      expect(inRawMode().hear(...chunks)).toMatchObject({
        written: expect.stringMatching(/^\n< error [^<>]+ >$/),
        reports: [expect.stringContaining(cause)],
        frames: ["080#"],
      });
    }
  });

  test("sends nothing before a bus is open, but takes its bit timing", () => {
    const { hear } = end(socketcand.serve);
    for (const early of ["< send 80 0 >", "< rawmode >"])
      expect(hear(early)).toMatchObject({
        written: expect.stringMatching(/^< error /),
        frames: [],
        open: false,
      });
    expect(hear("< can0 B 250000 0 0 0 0 0 0 0 >< open can0 >").written).toBe("< ok >< ok >");
  });

  test("begins the refusal of a frame with the class and time that python-can reads from any error", () => {
    expect(inRawMode().hear("< send 701 1 >").written).toMatch(/< error [\dA-F]+ \d+\.\d+ /);
  });
});

describe("the socketcand client", () => {
  test("goes on after whatever a server says", () => {
    const { hear } = end((wire) => socketcand.join(wire, "can0"));
    hear("< hi >< ok >< ok >");
    const { frames, reports } = hear(
      "< error 004 1.000000 >< echo >< error unknown command > \n< stat 1 2 3 4 >",
      `< frame 123 1.0 ${"00".repeat(12)} >stray< frame 080 2.000000  >< frame 123 2.5 11 22 >`,
    );
    expect([frames, reports.length]).toEqual([["080#", "123#1122"], 4]);
  });

  test("gives up if the bus cannot be opened", () => {
    const { hear } = end((wire) => socketcand.join(wire, "can9"));
    expect(() => hear("< hi >< error could not open bus >")).toThrow("could not open bus");
  });
});

describe("the SLCAN server", () => {
  test.each(["d1231AA", "D123456781AA", "b1231AA", `B12345678F${"00".repeat(64)}`, "P", "A", "t6019", "?"])(
    "rings the bell for %s, and goes on",
    (line) => {
      expect(end(slcan.serve).hear(`O\r${line}\rt0800\r`)).toMatchObject({
        written: `\r${BELL}`,
        reports: [expect.any(String)],
        frames: ["080#"],
      });
    },
  );

  test("serves SavvyCAN, which sets bit 31 of a long identifier", () => {
    expect(end(slcan.serve).hear("C\rS6\rY2\rO\rT923456781E8\r")).toMatchObject({
      written: "\r\r\r\r",
      frames: ["12345678#E8"],
    });
  });
});

describe("the SLCAN client", () => {
  /** Plays an adapter that answers as `answers` says for each command's letter. Gives the commands it got. */
  function open(answers, bitRate?: number, latencyMs = 0) {
    const { conversation, seen } = end((wire) => slcan.join(wire, "can0", bitRate));
    const heardAt = [];
    const commands = () => seen.written.split("\r").slice(0, -1);
    for (let now = 0, answered = 0; now <= 1500 && !seen.open; now++) {
      while (heardAt.length < commands().length) heardAt.push(now);
      if (heardAt[answered] + latencyMs <= now)
        conversation.receive(answers[commands()[answered++][0]] ?? "");
      if (now % TICK_MS === TICK_MS - 1) conversation.tick();
    }
    return seen.open && commands().join(" ");
  }
  const ANY = ["", "\r", "\r\n", BELL, `${BELL}\r`];
  const GOOD = ["", "\r"];

  test.each(Object.entries({ 10: 0, 20: 1, 50: 2, 100: 3, 125: 4, 250: 5, 500: 6, 800: 7, 1000: 8 }))(
    "sets %s kbit/s with S%i",
    (rate, code) => expect(open({ C: "\r", S: "\r", O: "\r" }, Number(rate))).toBe(`C S${code} O`),
  );

  test("opens whichever commands the adapter answers, and whatever it says to C", () => {
    for (const [C, O] of ANY.flatMap((C) => GOOD.map((O) => [C, O]))) {
      expect(open({ C, O })).toBe("C O");
      for (const S of GOOD) expect(open({ C, S, O }, 500)).toBe("C S6 O");
    }
  });

  test("gives up at a bell for S or O, whichever other commands are answered", () => {
    for (const [C, other] of ANY.flatMap((C) => GOOD.map((other) => [C, other]))) {
      expect(() => open({ C, O: BELL })).toThrow("refused to open its channel (O); it may need --bit-rate");
      expect(() => open({ C, S: other, O: BELL }, 500)).toThrow("refused to open its channel");
      expect(() => open({ C, S: BELL, O: other }, 500)).toThrow("refused the bit rate of 500 kbit/s");
    }
  });

  test("does not take a late bell for C as the answer to the next command", () => {
    expect(open({ C: BELL, O: "\r" }, undefined, 300)).toBe("C O");
    expect(open({ C: BELL, S: "\r", O: "\r" }, 500, 300)).toBe("C S6 O");
    expect(() => open({ C: "\r", O: BELL }, undefined, 300)).toThrow("refused to open");
  });

  test("takes no frame for an answer", () => {
    expect(() => open({ C: "t0800\r", O: `t0800\r${BELL}` })).toThrow("refused to open");
  });

  test("knows a socketcand server from a silent adapter", () => {
    expect(() => open({ C: "< hi >" })).toThrow("socketcand://");
  });

  test("goes on after whatever an adapter says", () => {
    const { hear } = end((wire) => slcan.join(wire, "can0"));
    hear("\r", "\r");
    const said = `z\rZ\r\r${BELL}d1231AA\rt12\rt1231AAEA5F\rx123456781BB\rr701100\rr7011EA5F\rF00\rt0800\r\n`;
    for (const chunks of [[said], [...said]]) {
      const { frames, reports } = hear(...chunks);
      expect([frames, reports.length]).toEqual([["123#AA", "12345678#BB", "701#R1", "701#R1", "080#"], 3]);
    }
  });
});
