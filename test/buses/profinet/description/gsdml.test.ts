import { describe, expect, test } from "vitest";
import { python } from "../../../support/prerequisites.js";
import { withTelegram } from "../../../support/profinet.js";
import { all, defaultRecord, gsdml, projectsFrom } from "./gsdml.js";
import { rig, trRecord } from "../rig.js";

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

  // TR's manual, 8.3.6.2 and 8.4.7; Heidenhain's, tables 40 and 41.
  const HEIDENHAIN = {
    "3d00 9100": "Position error",
    "3d00 9105": "Parameter error",
    "3d00 910b": "Sign-of-life error",
    "3d00 910f": "Command not supported",
    "3d00 9116": "Memory error",
  };
  test.each([
    [
      "tr-c582-profinet",
      {
        "3d00 9000": "Memory error",
        "3d00 900a": "Position error",
        "5555 1": "Position error",
        "5555 2": "Memory error",
        "5555 10": "Sign-of-life error",
      },
    ],
    ["heidenhain-profinet", HEIDENHAIN],
    [
      "heidenhain-gateway",
      {
        ...HEIDENHAIN,
        "9100 7fff": "Wrong checksum",
        "9100 7ffe": "No encoder answers",
        "9100 7ffd": "Light source failure",
        "9100 7ffc": "Signal amplitude error",
        "9100 7ffb": "Position deviation",
        "9100 7ffa": "Overvoltage",
        "9100 7ff9": "Undervoltage",
        "9100 7ff8": "Overcurrent",
        "9100 7ff7": "Battery failure",
        "9100 7ff6": "Unknown error",
      },
    ],
  ])("of %s has a text for each diagnosis", async (model, expected) => {
    const root = await gsdml("--model", model);
    const entry = (numbers: string[], { TextId }) => [
      numbers.map((number) => Number(number).toString(16)).join(" "),
      all(root, "Text").find((text) => text.TextId === TextId).Value,
    ];
    const channels = all(root, "ProfileChannelDiagItem").flatMap((item) => [
      entry([item.API, item.ErrorType], item.children[0]),
      ...all(item, "ExtChannelDiagItem").map((each) =>
        entry([item.ErrorType, each.ErrorType], each.children[0]),
      ),
    ]);
    const makers = all(root, "UnitDiagTypeItem").flatMap((item) => {
      const values = all(root, "ValueItem").find(({ ID }) => ID === all(item, "Ref")[0].ValueItemTarget);
      return all(values, "Assign").map((each) => entry([item.UserStructureIdentifier, each.Content], each));
    });
    expect(Object.fromEntries([...channels, ...makers])).toEqual(expected);
  });

  test("offers three send clocks, and the device takes each with every reduction ratio", async () => {
    const [{ SendClock, ReductionRatio }] = all(await gsdml(...flagsFor(TR)), "TimingProperties");
    expect(SendClock).toBe("32 64 128");
    const { connect } = rig();
    for (const clock of SendClock.split(" ").map(Number))
      for (const ratio of ReductionRatio.split(" ").map(Number))
        expect(connect(withTelegram(81), { clock, ratio }).status, `${clock} × ${ratio}`).toBe("00000000");
  });

  test("keeps a user's text as text", async () => {
    const deviceName = `</Text> "A" & <b>`;
    const texts = all(await gsdml(...flagsFor({ ...TR, deviceName })), "Text");
    expect(texts.map(({ Value }) => Value)).toContain(deviceName);
  });
});
