import { hex } from "../../../../base/hex.js";
import { sequence } from "../../../../base/math.js";
import type { Geometry } from "../../../../sensor/sensor.js";
import type { Capabilities } from "../../stack/capabilities.js";
import { addressOf, type Address } from "../../stack/dictionary/address.js";
import { amendEds } from "../../description/amend.js";
import { readEds } from "../../description/read.js";
import { edsNumber } from "../../description/values.js";
import { RPDO, TPDO } from "../../stack/pdo/kinds.js";
import { mappedAddress } from "../../stack/pdo/mapping.js";
import { DEFAULT_STEP, stepsIn } from "../linear.js";
import type { Model, UnsimulatedService } from "../model.js";
import type { Nameplate } from "../nameplate.js";
import { CYCLIC_TIMER } from "../profile/basics.js";
import { amendmentsFor, overriddenBy } from "./amendments.js";
import { baseModel } from "./base-model.js";
import { configuredObjects } from "./configuration.js";
import { Overlay, type Corrections } from "./overlay.js";
import { receivePdos, transmitPdos } from "./pdos.js";
import { unsimulatedServices } from "./unsimulated.js";
import { VendorFile } from "./vendor-file.js";

const IDENTITY = [0x1000_00, 0x1008_00, 0x1009_00, 0x100a_00, 0x1018_01, 0x1018_02, 0x1018_03];

/** The encoder that an EDS or a DCF describes. What `nameplate` gives overrides the file. */
export function modelFromEds(content: Uint8Array | string, nameplate: Nameplate): Model {
  const description = readEds(content);
  const file = new VendorFile(description);
  const base = baseModel(file, nameplate);
  const capabilities = capabilitiesIn(file, base.capabilities);
  const unsimulated: UnsimulatedService[] = [];
  const statedType = file.number(0x1000_00) ?? 0;
  const typeHolds =
    (statedType & 0xffff) !== 0 && nameplate.singleTurn === undefined && nameplate.revolutions === undefined;
  if (statedType === 0) file.assume("the device type 1000h, from the objects that the file has");
  return {
    ...base,
    name: `eds ${hex(base.identity.vendorId, 8)}/${hex(base.identity.productCode, 8)}`,
    description: description.info("productname") ?? base.identity.deviceName,
    identity: typeHolds ? { ...base.identity, deviceType: statedType } : base.identity,
    capabilities,
    rodScale: base.rodScale && `${base.rodScale} in steps of ${file.measuringStep || DEFAULT_STEP} nm`,
    revise(objects) {
      if (unsimulated.length === 0) unsimulated.push(...unsimulatedServices(file, objects));
      return configuredObjects(file, (each) =>
        new Overlay(each, correctionsFor(each, nameplate, base.geometry)).on(objects),
      );
    },
    edsFile: (objects) =>
      amendEds(
        typeof content === "string" ? new TextEncoder().encode(content) : content,
        amendmentsFor(file, nameplate, objects),
      ),
    commissioning: {
      ...description.commissioning,
      serial: description.commissioning.serial ?? file.number(0x1018_04),
    },
    assumed: file.assumed,
    unsimulated,
    remarks: description.remarks,
  };
}

function capabilitiesIn(file: VendorFile, base: Capabilities): Capabilities {
  const { description } = file;
  const bitRates = base.lss.bitRates.filter((rate) => !description.missingBitRates.includes(rate));
  const consumers = sequence(0, Math.max(1, file.highestSubIndex(0x1016)) - 1).map(
    (i) => base.heartbeat.consumers[i] ?? 0,
  );
  const { acknowledgedByReading, historyLength } = base.errors;
  return {
    ...base,
    pdo: { ...base.pdo, transmit: transmitPdos(file), receive: receivePdos(file) },
    errors: {
      ...base.errors,
      historyLength: (!acknowledgedByReading && file.highestSubIndex(0x1003)) || historyLength,
    },
    heartbeat: { ...base.heartbeat, consumers },
    lss: {
      ...base.lss,
      enabled: base.lss.enabled && Boolean(edsNumber(description.info("lss_supported"))),
      bitRates: bitRates.length > 0 ? bitRates : base.lss.bitRates,
    },
  };
}

function correctionsFor(file: VendorFile, nameplate: Nameplate, geometry: Geometry): Corrections {
  const pdo = { transmit: transmitPdos(file), receive: receivePdos(file) };
  const defaults = new Map<Address, number>();
  for (const [kind, layouts] of [
    [TPDO, pdo.transmit],
    [RPDO, pdo.receive],
  ] as const) {
    for (const { number, mapping } of layouts) {
      [mapping.length, ...mapping].forEach((value, subIndex) =>
        defaults.set(addressOf(kind.firstMapping + number - 1, subIndex), value),
      );
    }
  }
  // The two are one timer, and a file may give the time in either.
  const cycle = file.positive(CYCLIC_TIMER) ?? file.positive(0x1800_05);
  if (cycle) defaults.set(CYCLIC_TIMER, cycle);
  const step = file.measuringStep;
  if (step && !file.entry(0x6005_01)) defaults.set(0x6005_01, step);
  if (step && !file.positive(0x6501_00) && geometry.kind === "linear") defaults.set(0x6501_00, step);
  if (nameplate.length !== undefined) {
    for (const address of overriddenBy({ length: nameplate.length }))
      defaults.set(address, stepsIn(nameplate.length, step ?? DEFAULT_STEP));
  }
  return {
    settled: new Set([...IDENTITY, ...overriddenBy(nameplate)]),
    defaults,
    mapped: new Set([...pdo.transmit, ...pdo.receive].flatMap(({ mapping }) => mapping.map(mappedAddress))),
  };
}
