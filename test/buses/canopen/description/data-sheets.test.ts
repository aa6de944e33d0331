import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { execute } from "../../../support/command.js";
import { rig, SAVE } from "../../../support/rig.js";

const SIZES = { 2: 1, 3: 2, 4: 4, 5: 1, 6: 2, 7: 4, 0x1b: 8 };
const SIGNED = [2, 3, 4];

/** The entries of an EDS, read with no help from the product. */
function entriesOf(text: string) {
  return text.split(/^(?=\[)/m).flatMap((section) => {
    const [, index, subIndex = "0"] = /^\[(\w{4})(?:sub(\w+))?\]/.exec(section) ?? [];
    const keys = Object.fromEntries(
      [...section.matchAll(/^(\w+)=(.*)$/gm)].map(([, key, value]) => [key, value]),
    );
    return keys.DataType
      ? [{ object: `${index}:${parseInt(subIndex, 16)}`, type: Number(keys.DataType), keys }]
      : [];
  });
}

test("the generated files are not stale", async () => {
  expect(await execute(process.execPath, ["tools/generate.js", "--check"])).toMatchObject({
    code: 0,
    stderr: "",
  });
});

describe.each(["tr-c582", "cia406", "linear", "cia402-drive"] as const)("%s", (model) => {
  // What is loaded from a file is always an encoder.
  const isEncoder = model !== "cia402-drive";
  const eds = readFileSync(`eds/${model}.eds`, "ascii");
  const entries = entriesOf(eds);

  test("1021h returns the file", () => {
    expect(rig({ model }).upload("1021").toString()).toBe(eds);
  });

  const sources = { "the model": { model }, ...(isEncoder && { "its file, loaded back": { eds } }) };
  describe.each(Object.entries(sources))("%s", (_source, settings) => {
    /** Fresh, and in the mode and state in which the entry can be written. */
    function readyFor(object: string) {
      const encoder = rig({ ...settings, nodeId: 5 });
      if (/^200[1-4]/.test(object)) encoder.configure(["2000", 1]);
      if (/^1[8A]0.:[^1]|^1A0/.test(object)) encoder.configure([`180${object[3]}:1`, 0x8000_0000]);
      if (/^1A0.:[1-8]/.test(object)) encoder.configure([`${object.slice(0, 4)}:0`, 0]);
      if (/^160/.test(object)) encoder.configure([`140${object[3]}:1`, 0x8000_0000]);
      if (/^160.:[1-8]/.test(object)) encoder.configure([`${object.slice(0, 4)}:0`, 0]);
      return encoder;
    }

    test("every entry has the file's size, default and readability", () => {
      const { read, upload } = rig({ ...settings, nodeId: 5 });
      expect(entries.length).toBeGreaterThan(100);
      for (const { object, type, keys } of entries) {
        const bytes = upload(object);
        if (keys.AccessType === "wo") expect(bytes, object).toBe("06010001");
        else if (/^1003:[1-9]/.test(object)) expect(bytes, object).toBe("08000024");
        else
          expect(typeof bytes === "string" ? bytes : bytes.length, object).toBe(SIZES[type] ?? bytes.length);
        // 2110h is the node-ID. Lely works `$NODEID` out for FFh, beyond its limits, so the file gives node 1's.
        if (keys.DefaultValue === undefined || object === "2110:0") continue;
        const stated = keys.DefaultValue.split("+").reduce(
          (sum, term) => sum + (term === "$NODEID" ? 5 : Number(term)),
          0,
        );
        if (SIZES[type])
          expect(read(object, SIGNED.includes(type) ? "signed" : undefined), object).toBe(stated);
        else expect(bytes.toString(), object).toBe(keys.DefaultValue);
      }
    });

    test("every entry with limits has a default within them", () => {
      const limited = entries.filter(({ keys }) => keys.LowLimit !== undefined);
      const fits = ({ keys }) =>
        +keys.DefaultValue >= +keys.LowLimit && +keys.DefaultValue <= +keys.HighLimit;
      expect(limited.length).toBeGreaterThan(0);
      expect(limited.filter((entry) => !fits(entry))).toEqual([]);
    });

    test("every entry has the file's writability and limits", { tags: "slow" }, () => {
      for (const { object, type, keys } of entries) {
        const { read, write } = readyFor(object);
        const size = SIZES[type] ?? 4;
        if (!keys.AccessType.includes("w")) {
          expect(write(object, 0, size), object).toBe("06010002");
          continue;
        }
        const commands = { "1010": SAVE, "1011": 0x64616f6c, "1F51": 0, "2720": 1 };
        if (object === "1F50:1") write("1F51:1", 0);
        expect(
          write(object, commands[object.slice(0, 4)] ?? (SIZES[type] ? read(object) : 0x41), size),
          object,
        ).toBe("ok");
        if (keys.LowLimit === undefined) continue;
        const [low, high] = [Number(keys.LowLimit), Number(keys.HighLimit)];
        expect([write(object, low), write(object, high), write(object, high + 1)], object).toEqual([
          "ok",
          "ok",
          "06090031",
        ]);
        if (low > 0) expect(write(object, low - 1), object).toBe("06090032");
      }
    });

    test("every entry can be mapped just if the file says so", () => {
      const { write } = readyFor("1A00:1");
      for (const { object, type, keys } of entries) {
        const [index, subIndex] = object.split(":");
        const mapping = parseInt(index, 16) * 0x10000 + Number(subIndex) * 0x100 + 8 * (SIZES[type] ?? 1);
        expect(write("1A00:1", mapping), object).toBe(keys.PDOMapping === "1" ? "ok" : "06040041");
      }
    });
  });

  test.runIf(isEncoder)("loaded back through --eds, it holds the same conversation", () => {
    const [built, loaded] = [{ model }, { eds }].map((settings) => {
      const { read, send, steer, wait, write } = rig({ ...settings, shaft: 3.3, rpm: 77, serial: 1 });
      const everything = () =>
        entries.filter(({ type }) => SIZES[type]).map(({ object }) => `${object}=${read(object)}`);
      const changes = [
        write("6000", 5),
        write("6003", 99),
        write("6200", 30),
        write("1017", 70),
        write("6001", 1000, 4),
      ];
      const traffic = [
        send("000#0101", "080#", "281#R"),
        wait(200),
        steer("fault position-error"),
        everything(),
      ];
      return [changes, traffic, send("000#8101", "7E5#0401", "7E5#5A", "601#A40010007F000000"), everything()];
    });
    expect(loaded).toEqual(built);
  });
});
