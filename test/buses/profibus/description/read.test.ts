import fc from "fast-check";
import { zipSync } from "fflate";
import { expect, test } from "vitest";
import { UsageError } from "../../../../src/base/errors.js";
import { readGsd } from "../../../../src/buses/profibus/description/read/gsd.js";
import { Configuration } from "../../../../src/buses/profibus/master/configuration.js";
import { descriptionOf } from "../../../../src/buses/profibus/models/description.js";
import { fromGsd } from "../../../../src/buses/profibus/models/from-gsd/model.js";
import { runs } from "../../../support/fuzz-runs.js";
import { hex } from "../../../support/profibus.js";
import { fieldsAt, plain, ROTARY } from "../gsd-files.js";
import { rig } from "../rig.js";

const utf8 = (text: string) => Buffer.from(text);
const essence = (file) => {
  const gsd = readGsd(file);
  return [gsd.ident, gsd.text("Vendor_Name"), gsd.device, gsd.modules];
};

test("a module has its identifiers, its constants up to the stated length, and its fields", () => {
  const gsd = readGsd(ROTARY);
  const [, class2, , , gear] = gsd.modules;
  expect([gsd.ident, gsd.text("vendor_name"), gsd.number("Slave_Family")]).toEqual([
    0x4711,
    "Müller; Söhne",
    7,
  ]);
  expect(hex(class2.constants)).toBe("000A00002000020000000000000000000000");
  expect(class2.fields.at(-1)).toMatchObject({ text: "Filter", offset: 10, default: 3, allowed: [1, 3, 5] });
  expect(gear.identifiers).toEqual([0xf1, 0xd1]);
  expect(gear.fields[1]).toMatchObject({
    shift: 1,
    bits: 1,
    valueTexts: new Map([
      [0, "Ja"],
      [1, "Nein"],
    ]),
  });
  expect(gear.fields[2]).toMatchObject({ default: -2, limits: [-100, 100] });
});

test.each(
  Object.entries({
    "Latin-1": Buffer.from(ROTARY, "latin1"),
    "UTF-8 with a mark": utf8(`\uFEFF${ROTARY}`),
    "UTF-16": Buffer.from(`\uFEFF${ROTARY}`, "utf16le"),
    "UTF-16 with the high byte first": Buffer.from(ROTARY, "utf16le").swap16(),
    "DOS, with rubbish after Ctrl-Z": utf8(`${ROTARY.replaceAll("\n", "\r\n")}\x1aEndModule`),
    "capitals and tabs": ROTARY.replace(/^[#\w]+/gm, (word) => `\t${word.toUpperCase()}`),
    "a comment in a continued line": ROTARY.replaceAll("\\\n", "\\ ; units\n; 0xFF, \\\n"),
    "a text that is continued": ROTARY.replace("Müller; S", "Müller; \\\nS"),
    "a zip with a picture and languages": zipSync({
      "DG58.bmp": utf8("BM"),
      "de/MUEL4711.GSG": utf8(plain()),
      "en/MUEL4711.GSE": utf8(ROTARY),
      "MUEL4711.gsd": utf8(plain()),
    }),
  }),
)("a file reads alike as %s", (_name, file) => {
  expect(essence(file)).toEqual(essence(ROTARY));
});

test("User_Prm_Data gives way where the modules' own data would not fit behind it", () => {
  const lengthUnder = (most: number) =>
    readGsd(`${ROTARY}User_Prm_Data=0,0,0\nMax_User_Prm_Data_Len=${most}`).device.constants.length;
  expect([lengthUnder(22), lengthUnder(21)]).toEqual([3, 0]);
});

test.each(
  [
    ["[FileInfo]\n", "it is no GSD of PROFIBUS-DP"],
    ["#Profibus_DP\n", "it has no Ident_Number"],
    [plain().replace("0x4711", "0x14711"), 'line 3: expected a whole number from 0 to 65535, got "0x14711"'],
    [plain().replace("EndModule", ";EndModule"), "line 8: this Module has no EndModule"],
    [plain().replace('Module="', ';Module="'), "line 9: EndModule has no Module before it"],
    [plain("Ext_User_Prm_Data_Ref(1)=7"), "line 10: the file has no ExtUserPrmData 7"],
    [
      plain("Ext_User_Prm_Data_Const(236)=1,\\\n2"),
      "line 10: it needs 238 bytes of user data, and there are 237",
    ],
    [plain(fieldsAt([1, "A", "Bit(8) 0 0-1"])), "line 11: expected a whole number from 0 to 7"],
    [plain(fieldsAt([1, "A", "Float 0"])), 'line 10: "A" has no data type'],
    [plain(`Info_Text=${"a\\\n".repeat(20_000)}`), "line 10: it is longer than 16384 characters"],
    [plain(";".repeat(2 ** 22)), "the GSD is larger than 4 MiB"],
    [zipSync({ "A.gsd": utf8(ROTARY), "B.gsd": utf8(ROTARY) }), 'give "A.gsd" or "B.gsd"'],
  ].map(([file, message]) => [message, file]),
)("a bad file is refused with: %s", (message: string, file) => {
  expect(() => readGsd(file)).toThrow(message);
});

test("a damaged file is refused in words, or gives a slave that answers its own defaults", () => {
  const words = ROTARY.split(/(?<=[\s=,()-])/);
  const word = fc.oneof(
    fc.constantFrom("", "0 ", "1 ", "0xFF,", "65535 ", "4294967295 ", '"', "\\\n", "\n", ";"),
    fc.constantFrom(...words),
  );
  let started = 0;
  fc.assert(
    fc.property(
      fc.array(fc.tuple(fc.noBias(fc.nat(words.length - 1)), word), { maxLength: 3 }),
      (changes) => {
        const gsd = Object.assign([...words], Object.fromEntries(changes)).join("");
        let model;
        try {
          model = fromGsd(gsd, {});
        } catch (error) {
          return void expect(error).toBeInstanceOf(UsageError);
        }
        const { userData, identifiers, sizes } = Configuration.of(descriptionOf(model));
        const { start, ask, state, cause } = rig({ model: undefined, magnets: undefined, gsd });
        start(hex(userData), hex(identifiers), `8001010B${model.ident.toString(16).padStart(4, "0")}00`);
        if (state() !== "data-exchange") return void expect(cause()).toMatch(/expected|see --/);
        expect(ask(undefined, "00".repeat(sizes.outputs))).toHaveLength(2 * sizes.inputs);
        started++;
      },
    ),
    runs(100),
  );
  expect(started).toBeGreaterThan(20);
});
