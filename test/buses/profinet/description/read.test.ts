import fc from "fast-check";
import { strToU8, zipSync } from "fflate";
import { expect, test } from "vitest";
import { UsageError } from "../../../../src/base/errors.js";
import { bytesToHex } from "../../../../src/base/hex.js";
import { readGsdml } from "../../../../src/buses/profinet/description/read/file.js";
import {
  decodeRecord,
  defaultValues,
  encodeRecord,
  flawOf,
} from "../../../../src/buses/profinet/description/record.js";
import { runs } from "../../../support/fuzz-runs.js";
import { savedForms } from "../../../support/scratch.js";

const FILE = `<?xml version="1.0" encoding="iso-8859-1"?>
<ISO15745Profile xmlns="urn:test"><ProfileBody>
<DeviceIdentity VendorID="0x0ABC" DeviceID="0x0102"><InfoText TextId="T"/><VendorName Value="Maker"/></DeviceIdentity>
<DeviceFunction><Family MainFamily="Encoders"/></DeviceFunction>
<ApplicationProcess>
<DeviceAccessPointList>
<DeviceAccessPointItem ID="DAP" PhysicalSlots="0..3" ModuleIdentNumber="0x10" FixedInSlots="0">
<UseableModules><ModuleItemRef ModuleItemTarget="M" AllowedInSlots="1 .. 3" UsedInSlots="2"/>
<ModuleItemRef ModuleItemTarget="Gone" AllowedInSlots="1"/></UseableModules>
<VirtualSubmoduleList><VirtualSubmoduleItem ID="V" SubmoduleIdentNumber="1"/></VirtualSubmoduleList>
<SystemDefinedSubmoduleList><InterfaceSubmoduleItem SubmoduleIdentNumber="2" SupportedRT_Classes="RT_CLASS_1;RT_CLASS_3"/>
<PortSubmoduleItem SubslotNumber="32769" SubmoduleIdentNumber="3"/></SystemDefinedSubmoduleList>
</DeviceAccessPointItem></DeviceAccessPointList>
<ModuleList><ModuleItem ID="M" ModuleIdentNumber="0x20">
<VirtualSubmoduleList><VirtualSubmoduleItem ID="P" SubmoduleIdentNumber="0xFFFF" API="15616"><RecordDataList>
<ParameterRecordDataItem Index="48896" Length="9"><Const Data="0xF1,0x00,0x00,0xAA"/>
<Ref ID="dir" DataType="Bit" ByteOffset="0" DefaultValue="0" TextId="Dir" ValueItemTarget="D"/>
<Ref ID="mode" DataType="BitArea" ByteOffset="0" BitOffset="1" BitLength="3" DefaultValue="5" AllowedValues="0..1 5" TextId="Mode"/>
<Ref ID="shift" DataType="Integer16" ByteOffset="1" DefaultValue="-2" AllowedValues="-9..9" TextId="Shift"/>
<Ref DataType="Float32" ByteOffset="4" DefaultValue="0.1" AllowedValues="0.1..2" TextId="Gain"/>
<Ref DataType="VisibleString" ByteOffset="8" Length="1" DefaultValue="A" TextId="Tag"/>
</ParameterRecordDataItem></RecordDataList></VirtualSubmoduleItem></VirtualSubmoduleList>
<UseableSubmodules><SubmoduleItemRef SubmoduleItemTarget="S" AllowedInSubslots="2..3" UsedInSubslots="3"/></UseableSubmodules>
</ModuleItem></ModuleList>
<SubmoduleList><SubmoduleItem ID="S" SubmoduleIdentNumber="81" API="15616"><IOData>
<Input><DataItem DataType="Integer32" TextId="T"/><DataItem DataType="OctetString" Length="3" TextId="Rest"/></Input>
<Output><DataItem DataType="N2" TextId="Word"/></Output></IOData></SubmoduleItem></SubmoduleList>
<ValueList><ValueItem ID="D"><Assignments><Assign Content="0" TextId="CW"/><Assign Content="1" TextId="CCW"/></Assignments></ValueItem></ValueList>
<ExternalTextList><PrimaryLanguage><Text TextId="T" Value="Größe"/><Text TextId="Dir" Value="Code sequence"/></PrimaryLanguage>
<Language xml:lang="de"><Text TextId="Dir" Value="Zählrichtung"/></Language></ExternalTextList>
</ApplicationProcess></ProfileBody></ISO15745Profile>`;

const recordIn = (file) => readGsdml(file).description.modules[0].submodules[0].records[0];

test("a GSDML gives its identity, its slots and its cyclic data", () => {
  const { description, remarks } = readGsdml(FILE);
  expect(description).toMatchObject({
    vendorId: 0xabc,
    deviceId: 0x102,
    vendorName: "Maker",
    about: "Größe",
  });
  expect(description.accessPoints).toMatchObject([
    {
      lastSlot: 3,
      offers: ["IRT"],
      usableModules: [{ key: "M", slots: [2, 1, 3], usualSlots: [2] }],
      submodules: [{ subslots: [1] }, { subslots: [0x8000] }, { subslots: [0x8001], ident: 3 }],
    },
  ]);
  expect(description.modules[0].submodules[1]).toMatchObject({
    api: 0x3d00,
    subslots: [3, 2],
    presence: "usual",
    inputs: [
      { size: 4, signed: true },
      { name: "Rest", size: 3 },
    ],
    outputs: [{ size: 2 }],
  });
  expect(remarks).toEqual(['line 9: ModuleItemRef: "Gone" is not in the file, so it is left out']);
});

test("a record's defaults are laid over its constants", () => {
  const record = recordIn(FILE);
  const bytes = encodeRecord(record, defaultValues(record));
  // F1h loses bit 0, and gets 101b in bits 1 to 3. 0.1 is 3DCCCCCDh.
  expect(bytesToHex(bytes)).toBe("FAFFFEAA3DCCCCCD41");
  expect(decodeRecord(record, bytes)).toEqual({ dir: 0, mode: 5, shift: -2, Gain: Math.fround(0.1) });
});

test("a field has its texts in each language, and only the values that are allowed", () => {
  const { dir, mode, shift } = recordIn(FILE).fields;
  expect(dir).toMatchObject({
    name: "Code sequence",
    otherNames: ["Zählrichtung"],
    choices: { 0: "CW", 1: "CCW" },
  });
  expect([flawOf(mode, 1), flawOf(mode, 2), flawOf(shift, -10)]).toEqual([
    undefined,
    "Mode is 2, expected 0 to 1 or 5",
    "Shift is -10, expected -9 to 9",
  ]);
});

test.each(
  Object.entries({ ...savedForms(FILE), "other letter case": FILE.replaceAll("ByteOffset", "byteoffset") }),
)("in %s it reads alike", (_form, content) =>
  expect(readGsdml(content).description).toEqual(readGsdml(FILE).description),
);

test("of a zip, the newest file of its one device is read, and named", () => {
  const [newer, older] = [strToU8(FILE), strToU8(FILE.replace("0x0102", "0x0101"))];
  const files = {
    "GSDML-V2.4-M-E-20200101.xml": older,
    "new/GSDML-V2.31-M-E-20210101.xml": newer,
    "GSDML-V2.4-M-E-20220101-fr.xml": older,
  };
  const { description, remarks } = readGsdml(zipSync(files));
  expect([description.deviceId, remarks[0]]).toEqual([
    0x102,
    'of the zip, "GSDML-V2.31-M-E-20210101.xml" was read',
  ]);
  expect(() => readGsdml(zipSync({ ...files, "GSDML-V2.4-M-Other-20200101.xml": older }))).toThrow(
    "unpack it",
  );
});

test.each([
  [
    'VendorID="0x0ABC"',
    'VendorID="ABC"',
    'line 3: DeviceIdentity: VendorID: expected a whole number from 0 to 65535, got "ABC"',
  ],
  ['Length="9"', "", "line 16: ParameterRecordDataItem has no Length"],
  ['"0..3"', '"0..99999"', "line 7: DeviceAccessPointItem: PhysicalSlots: expected whole numbers"],
  ['"N2"', '"Odd"', 'line 27: DataItem: the size of the type "Odd" is not known'],
  [/DeviceAccessPointItem/g, "Other", "no device access point"],
  [/^[^]*$/, "#Profibus_DP\nIdent_Number=1", "goes with --gsd"],
])("with %s changed, it is refused", (old, changed, message) =>
  expect(() => readGsdml(FILE.replace(old, changed))).toThrow(message),
);

test("whatever its attributes hold, it is read or refused in words", () => {
  const values = fc.constantFrom(
    "",
    "-1",
    "1e99",
    "0..65535",
    "9..1",
    "0x",
    "__proto__",
    "65535",
    "1.5",
    "Unsigned64",
    "Integer64",
  );
  const count = FILE.split('="').length - 1;
  fc.assert(
    fc.property(fc.dictionary(fc.nat(count).map(String), values, { maxKeys: 3 }), (changes) => {
      let place = 0;
      try {
        const { modules } = readGsdml(
          FILE.replace(/="[^"]*"/g, (old) => (++place in changes ? `="${changes[place]}"` : old)),
        ).description;
        for (const record of modules
          .flatMap(({ submodules }) => submodules)
          .flatMap(({ records }) => records))
          expect(encodeRecord(record, defaultValues(record))).toHaveLength(record.size);
      } catch (error) {
        expect(error).toBeInstanceOf(UsageError);
      }
    }),
    runs(300),
  );
});
