import fc from "fast-check";
import { strToU8, zipSync } from "fflate";
import { expect, test } from "vitest";
import { UsageError } from "../../src/base/errors.js";
import { readXml } from "../../src/base/xml-reader.js";
import { unzipped } from "../../src/base/zip.js";
import { runs } from "../support/fuzz-runs.js";
import { savedForms } from "../support/scratch.js";

const XML = `<?xml version="1.0" encoding="iso-8859-1"?>
<p:Device xmlns:p="urn:x"><List>
<Item ID="Auflösung &amp; &#228;">a<![CDATA[<b>]]></Item><item id="2"/></List></p:Device>`;
const WANTED = { what: "GSDML", name: /\.xml$/i, largest: 2 ** 20 };

test.each(Object.entries(savedForms(XML)))("XML in %s reads alike", (_form, bytes) => {
  const root = readXml(bytes);
  expect([root.name, root.all("list", "ITEM").map((item) => [item.attribute("Id"), item.text])]).toEqual([
    "Device",
    [
      ["Auflösung & ä", "a<b>"],
      ["2", ""],
    ],
  ]);
});

test.each([
  ['<!DOCTYPE a [<!ENTITY e SYSTEM "file:///etc/passwd">]><a>&e;</a>', "line 1: it declares entities"],
  ["<a>\n<b></a>", "line 2: it is not well-formed"],
  ["<a><b>", "not well-formed"],
  ["<a/><a/>", "a second document"],
  ["<a>".repeat(33), "nested too deeply"],
  ["", "no XML"],
])("%j is refused", (text, message) => expect(() => readXml(text)).toThrow(message));

test("a zip gives its one description, among pictures and a Mac's own files", () => {
  const zip = zipSync({
    "a/GSDML.XML": strToU8(XML),
    "a/x.bmp": new Uint8Array(9),
    "__MACOSX/a/._GSDML.XML": new Uint8Array(9),
  });
  expect(unzipped(zip, WANTED)).toEqual({ content: strToU8(XML), entry: "a/GSDML.XML" });
});

test.each([
  [{ "x.bmp": new Uint8Array(9) }, "holds no GSDML"],
  [{ "a.xml": strToU8(XML), "b.xml": strToU8(XML) }, 'unpack it, and give "a.xml" or "b.xml"'],
  [{ "a.xml": new Uint8Array(2 ** 20 + 1) }, "larger than 1 MiB"],
])("a zip of %# is refused", (files, message) =>
  expect(() => unzipped(zipSync(files), WANTED)).toThrow(message),
);

test("a damaged zip or document is read, or refused in words", () => {
  const samples = [zipSync({ "a.xml": strToU8(XML) }), strToU8(XML)];
  const changes = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 4 });
  fc.assert(
    fc.property(fc.constantFrom(...samples), changes, (sample, changed) => {
      const bytes = sample.slice();
      for (const [place, byte] of changed) bytes[place % bytes.length] = byte;
      try {
        expect(readXml(unzipped(bytes, WANTED).content).line).toBeGreaterThan(0);
      } catch (error) {
        expect(error).toBeInstanceOf(UsageError);
      }
    }),
    runs(300),
  );
});
