import { expect, test } from "vitest";
import { outcomes, verdicts } from "./support.js";

test.each(["k1", "k2", "k3", "tr"])("one script serves each profile of the ZE: %s", async (profile) => {
  const [k3, tr] = [
    'needs read profile = "k3"\nread divisor = 1',
    'needs read profile = "tr"\nread denominator = 1',
  ];
  const own = `read profile = "${profile}"`;
  expect(await verdicts([own, k3, tr], { model: "tr-ze-interbus", profile })).toEqual({
    [own]: "passed",
    [k3]: profile === "k3" ? "passed" : "not-run",
    [tr]: profile === "tr" ? "passed" : "not-run",
  });
});

test("a name of another profile fails, with those that the device has", async () => {
  const found = await outcomes(["read numerator"], { model: "tr-ze-interbus" });
  expect(found["read numerator"]).toMatchObject({
    status: "failed",
    message: expect.stringContaining("divisor"),
  });
});

test("a rod's Prm_Fault has the code of its bit in the station status (8.2.1.1)", async () => {
  const [right, wrong] = ["40", "04"].map((code) => `connect scaling=1 range=10 preset=11 aborts ${code}`);
  expect(await verdicts([right, wrong], { model: "tr-la-profibus" })).toEqual({
    [right]: "passed",
    [wrong]: "failed",
  });
});
