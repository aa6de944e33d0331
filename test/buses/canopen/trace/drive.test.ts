import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readEds } from "../../../../src/buses/canopen/description/read.js";
import { modelOf } from "../../../../src/buses/canopen/models/catalogue.js";
import { Decoder } from "../../../../src/buses/canopen/trace/decoder.js";
import { candidatesFor, vocabularyOf } from "../../../../src/buses/canopen/vocabularies.js";
import { parseFrame } from "../../../../src/index.js";

const named = () => new Decoder(candidatesFor(modelOf({ model: "cia402-drive" }), true));
const unnamed = () => new Decoder(candidatesFor(modelOf({}), false));
const lastOf = (decoder: Decoder, ...frames: string[]) =>
  frames.map((frame) => decoder.decode(parseFrame(frame), 0).text).at(-1);
const typeIs = (bytes: string) => ["603#4000100000000000", `583#43001000${bytes}`];

test.each([
  ["203#0600", "RPDO1 6040h Controlword = 6 (shutdown)"],
  ["203#0B00", "RPDO1 6040h Controlword = 11 (quick stop)"],
  ["203#8000", "RPDO1 6040h Controlword = 128 (fault reset)"],
  ["203#6F01", "RPDO1 6040h Controlword = 367 (enable operation, immediately, relative, halt)"],
  ["183#5002", "TPDO1 6041h Statusword = 592 (switch on disabled)"],
  ["183#3716", "TPDO1 6041h Statusword = 5687 (operation enabled, target reached, mode bit 12)"],
  ["183#3F08", "TPDO1 6041h Statusword = 2111 (fault reaction active, limit active)"],
  ["303#08", "RPDO2 6060h Modes of operation = 8 (cyclic position)"],
  ["283#FF", "TPDO2 6061h Modes of operation display = -1 (the maker's own)"],
])("%s of a drive is %s", (frame, text) => expect(lastOf(named(), frame)).toBe(text));

test("a node whose 1000h says 402 is told as a drive, and its PDOs are not guessed", () => {
  const decoder = unnamed();
  expect(lastOf(decoder, ...typeIs("92010200"), "603#4041600000000000", "583#4B41600033020000")).toBe(
    "6041h Statusword = 563 (0233h) (switched on)",
  );
  expect(lastOf(decoder, "183#3302")).toBe("TPDO1 3302");
});

test("where a drive is named, a node whose 1000h says 406 is still an encoder", () => {
  expect(lastOf(named(), ...typeIs("96010200"), "183#01000000")).toBe("TPDO1 6004h Position value = 1");
});

test("a drive's file is lent the words", () => {
  const decoder = unnamed();
  const vocabulary = vocabularyOf(readEds(readFileSync("eds/cia402-drive.eds")).objects);
  decoder.introduce(3, vocabulary, vocabulary.defaults(3));
  expect(lastOf(decoder, "183#3102")).toBe("TPDO1 6041h Statusword = 561 (ready to switch on)");
});
