import { expect, it } from "vitest";
import { BrowserDetector } from "../../src/net/browser-detector.js";

function isDetected(chunks) {
  const detector = new BrowserDetector(true);
  return chunks.some((chunk) => detector.detect(Buffer.from(chunk, "latin1")));
}

it.each(["GET / HTTP/1.1", "propfind /a HTTP/1.1", `${"X-".repeat(5000)} / HTTP/1.1`, "\x16\x03\x01"])(
  "detects a browser's opening, whole and byte by byte (%#)",
  (opening) => expect([isDetected([opening]), isDetected([...opening])]).toEqual([true, true]),
);

it.each([
  ["SLCAN", "O\rt00020201\r"],
  ["socketcand", "< open can0 >"],
  ["Modbus TCP", "A \x00\x00\x00\x06\x01\x04"],
  ["PROFIBUS", "h  h\x83\x82"],
])("lets %s pass", (_protocol, opening) => {
  expect([isDetected([opening]), isDetected([...opening])]).toEqual([false, false]);
});
