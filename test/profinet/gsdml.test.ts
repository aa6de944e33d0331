import { describe, expect, test } from "vitest";
import { python } from "../support/prerequisites.js";
import { all, defaultRecord, gsdml, projectsFrom } from "./gsdml.js";
import { rig, trRecord } from "./rig.js";

const TR = { model: "tr-c582-profinet" };
const telegrams = (...numbers: number[]) => numbers.map((number) => `telegram-${number}`);
const TR_OFFERS = [
  ...telegrams(81, 82, 83, 84, 86, 87),
  ...["position", "velocity", "preset", "secondary", "status"].map((name) => `tr-${name}`),
];
const flagsFor = (settings: object) =>
  Object.entries(settings).flatMap(([key, value]) => {
    const flag = `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
    return [value].flat().flatMap((each) => (each === true ? [flag] : [flag, `${each}`]));
  });

describe.runIf(python())("the GSDML", () => {
  test.each([
    [TR, TR_OFFERS],
    [{ model: "heidenhain-profinet" }, telegrams(81, 82, 83, 86, 87, 88, 89, 59001)],
    [{ model: "heidenhain-gateway", singleTurn: true }, telegrams(81, 82, 83, 86, 87, 88, 89, 59000, 59001)],
    [{ model: "heidenhain-gateway", resolution: 2 ** 25 }, telegrams(84, 88)],
    [{ model: "heidenhain-gateway", length: 500 }, telegrams(81, 82, 83, 86, 87, 88, 89, 59001)],
    [{ ...TR, singleTurn: true, resolution: 1024 }, TR_OFFERS],
    [
      { ...TR, ident: ["encoder-profile=0x31", "telegram-81=0x181", "access-point=9", "port-1=3"] },
      TR_OFFERS,
    ],
  ])("of %j starts the device, by its own numbers and defaults", async (settings, offers) => {
    const root = await gsdml(...flagsFor(settings));
    const [projects, [{ VendorID, DeviceID }]] = [projectsFrom(root), all(root, "DeviceIdentity")];
    const object = `DEA000006C9711D182710001${DeviceID.slice(2)}${VendorID.slice(2)}`;
    expect(projects.map(({ name }) => name)).toEqual(offers);
    for (const { name, modules, records } of projects) {
      const { cycle, node, said, start } = rig(settings);
      start(modules, records, { object });
      expect(cycle(), name).not.toContain("BAD");
      expect(node.status(), name).toMatchObject({ state: "data-exchange", errors: [] });
      expect(
        said.filter(({ cause }) => cause),
        name,
      ).toEqual([]);
    }
  });

  test("has the manual's identity and default record, and every text that it refers to", async () => {
    const root = await gsdml(...flagsFor(TR));
    expect(all(root, "DeviceIdentity")).toMatchObject([{ VendorID: "0x0153", DeviceID: "0x0103" }]);
    const records = all(root, "ParameterRecordDataItem");
    expect(defaultRecord(records.find(({ Index }) => Index === "48896"))).toBe(trRecord());
    for (const record of records)
      expect(all(record, "Const")[0].Data.replace(/0x|,/g, "")).toBe(defaultRecord(record));
    const idsIn = (element) =>
      [element.TextId ?? [], element.tag === "PrimaryLanguage" ? [] : element.children.map(idsIn)].flat(9);
    expect(new Set(idsIn(root))).toEqual(new Set(all(root, "Text").map(({ TextId }) => TextId)));
  });

  test("keeps a user's text as text", async () => {
    const deviceName = `</Text> "A" & <b>`;
    const texts = all(await gsdml(...flagsFor({ ...TR, deviceName })), "Text");
    expect(texts.map(({ Value }) => Value)).toContain(deviceName);
  });
});
