import { expect, test } from "vitest";
import { TrProfile } from "../../../../src/buses/profinet/master/encoder/tr-profile.js";

test("bit 4 of the status byte, which our model never sets, is a fatal error (TR 8.4.6.1)", () => {
  const profile = new TrProfile(undefined, undefined, [{ item: { key: "tr-status", records: [] } }]);
  const data = { inputsOf: () => ({ data: Uint8Array.of(0x90), isGood: true }) };
  expect(profile.reading(data, []).errors).toEqual(["fatal error"]);
});
