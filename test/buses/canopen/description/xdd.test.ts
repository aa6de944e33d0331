import fc from "fast-check";
import { strToU8, zipSync } from "fflate";
import { expect, test } from "vitest";
import { readEds } from "../../../../src/buses/canopen/description/read.js";
import { createSimulation, UsageError } from "../../../../src/index.js";
import { runs } from "../../../support/fuzz-runs.js";
import { savedForms } from "../../../support/scratch.js";

const XDD = `<?xml version="1.0"?>
<ISO15745ProfileContainer xmlns:q1="http://www.canopen.org/xml/1.1"><ISO15745Profile><ProfileBody>
<q1:DeviceIdentity><q1:vendorName>Müller</q1:vendorName><q1:vendorID>0x77</q1:vendorID></q1:DeviceIdentity>
<q1:ApplicationProcess><q1:parameterList>
<q1:parameter uniqueID="units" access="readWrite"><label>Units</label><UDINT/><q1:defaultValue value="1024"/>
<q1:allowedValues><q1:range><q1:minValue value="1"/><q1:maxValue value="1024"/></q1:range></q1:allowedValues></q1:parameter>
<q1:parameter uniqueID="position"><UDINT/></q1:parameter>
</q1:parameterList></q1:ApplicationProcess></ProfileBody></ISO15745Profile>
<ISO15745Profile><ProfileBody><ApplicationLayers><q2:CANopenObjectList xmlns:q2="x">
<CANopenObject index="1000" name="Type" objectType="7" dataType="0007" accessType="ro" defaultValue="0x00010196"/>
<CANopenObject index="1018" name="Identity" objectType="9" subNumber="2">
<CANopenSubObject subIndex="00" name="Count" objectType="7" dataType="0005" accessType="const" defaultValue="1"/>
<CANopenSubObject subIndex="01" name="Vendor" objectType="7" dataType="0007" accessType="ro" defaultValue="0x77"/></CANopenObject>
<CANopenObject index="2000" name="Wide" objectType="7" dataType="0010" accessType="rw" defaultValue="-2" actualValue="5"/>
<CANopenObject index="6001" name="Units" objectType="7" uniqueIDRef="units"/>
<CANopenObject index="6004" name="Position" objectType="7" PDOmapping="TPDO" uniqueIDRef="position"/>
<CANopenObject index="6501" name="Resolution" objectType="7" dataType="0007" accessType="ro" defaultValue="1024"/>
</q2:CANopenObjectList></ApplicationLayers>
<TransportLayers><PhysicalLayer><baudRate><supportedBaudRate value="250 Kbps"/></baudRate></PhysicalLayer></TransportLayers>
<NetworkManagement><deviceCommissioning NodeID="9" actualBaudRate="250 Kbps"/></NetworkManagement>
</ProfileBody></ISO15745Profile></ISO15745ProfileContainer>`;

function answersOf(eds) {
  const simulation = createSimulation();
  const answers: string[] = [];
  const station = simulation.attach(
    ({ id, data }) => id === 0x589 && answers.push(Buffer.from(data).toString("hex")),
  );
  simulation.addNode({ eds, shaft: 0.25 });
  for (const request of [
    "4004600000000000",
    "4018100100000000",
    "4000200000000000",
    "2301600001040000",
    "2304600000000000",
  ])
    station.send(`609#${request}`);
  return answers;
}

test.each(
  Object.entries({
    "a zip": zipSync({ "a/x.XDC": strToU8(XDD), "a/x.png": new Uint8Array(4) }),
    ...savedForms(XDD),
  }),
)("an XDC in %s is the node that it describes", (_form, content) =>
  // A quarter of 1024 steps; the vendor; 24 bits with the actual value; 1025 is too high; the position is read-only.
  expect(answersOf(content)).toEqual([
    "4304600000010000",
    "4318100177000000",
    "4700200005000000",
    "8001600031000906",
    "8004600002000106",
  ]),
);

test("it gives the bit rates, and has nothing to remark on a sound file", () => {
  const { missingBitRates, commissioning, remarks } = readEds(XDD);
  expect([
    missingBitRates.includes(250),
    missingBitRates.includes(500),
    commissioning.bitRate,
    remarks,
  ]).toEqual([false, true, 250, []]);
});

test("what is wrong with it is told with its line", () => {
  expect(readEds(XDD.replace('Ref="position"', 'Ref="gone"')).remarks).toContain(
    'line 16: there is no parameter "gone"',
  );
  expect(() => readEds("<html><body/></html>")).toThrow("no CANopen XDD");
});

test("whatever its attributes hold, it is read or refused in words", () => {
  const values = fc.constantFrom("", "-1", "FFFFF", "0x", "__proto__", "$NODEID+1", "0009", "1018");
  fc.assert(
    fc.property(fc.dictionary(fc.nat(80).map(String), values, { maxKeys: 3 }), (changes) => {
      let place = 0;
      try {
        const changed = XDD.replace(/="[^"]*"/g, (old) =>
          ++place in changes ? `="${changes[place]}"` : old,
        );
        expect(readEds(changed).objects.length).toBeGreaterThan(0);
      } catch (error) {
        expect(error).toBeInstanceOf(UsageError);
      }
    }),
    runs(200),
  );
});
