import { hex } from "../../base/hex.js";
import { sequence } from "../../base/math.js";
import type { Capabilities } from "../../canopen/capabilities.js";
import { addressOf, type Address } from "../../canopen/dictionary/address.js";
import { readEds } from "../../canopen/eds/read.js";
import { edsNumber } from "../../canopen/eds/values.js";
import { FIRST_TPDO_MAPPING, mappedAddress } from "../../canopen/pdo/mapping.js";
import type { Geometry } from "../../sensor/sensor.js";
import type { Model } from "../model.js";
import type { Nameplate } from "../nameplate.js";
import { CYCLIC_TIMER } from "../profile/basics.js";
import { baseModel } from "./base-model.js";
import { Overlay, type Corrections } from "./overlay.js";
import { transmitPdos } from "./pdos.js";
import { VendorFile } from "./vendor-file.js";

const IDENTITY = [0x1000_00, 0x1008_00, 0x1009_00, 0x100a_00, 0x1018_01, 0x1018_02, 0x1018_03];
const SCALING = [0x6001_00, 0x6002_00, 0x6501_00, 0x6502_00, 0x6402_01];
const OPTIONS_AVAILABLE = [0x2500_00, 0x2510_00, 0x2520_00, 0x2530_00];

/** The encoder that an EDS or a DCF describes. What `nameplate` gives overrides the file. */
export function modelFromEds(content: Uint8Array | string, nameplate: Nameplate): Model {
  const description = readEds(content);
  const file = new VendorFile(description);
  const base = baseModel(file, nameplate);
  const capabilities = capabilitiesIn(file, base.capabilities);
  const corrections = correctionsFor(file, nameplate, capabilities, base.geometry);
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
    revise: (objects) => new Overlay(file, corrections).on(objects),
    edsFile: typeof content === "string" ? new TextEncoder().encode(content) : content,
    commissioning: {
      ...description.commissioning,
      serial: description.commissioning.serial ?? file.number(0x1018_04),
    },
    assumed: file.assumed,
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
    pdo: { ...base.pdo, transmit: transmitPdos(file) },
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

function correctionsFor(
  file: VendorFile,
  nameplate: Nameplate,
  { pdo }: Capabilities,
  { kind }: Geometry,
): Corrections {
  const { resolution, revolutions, singleTurn, options } = nameplate;
  const defaults = new Map<Address, number>();
  for (const { number, mapping } of pdo.transmit) {
    [mapping.length, ...mapping].forEach((value, subIndex) =>
      defaults.set(addressOf(FIRST_TPDO_MAPPING + number - 1, subIndex), value),
    );
  }
  // The two are one timer, and a file may give the time in either.
  defaults.set(CYCLIC_TIMER, file.positive(CYCLIC_TIMER) ?? file.positive(0x1800_05) ?? 0);
  const step = file.measuringStep;
  if (step && !file.entry(0x6005_01)) defaults.set(0x6005_01, step);
  if (step && !file.positive(0x6501_00) && kind === "linear") defaults.set(0x6501_00, step);
  const rescaled = (resolution ?? revolutions ?? singleTurn) !== undefined;
  return {
    settled: new Set([...IDENTITY, ...(rescaled ? SCALING : []), ...(options ? OPTIONS_AVAILABLE : [])]),
    defaults,
    mapped: new Set(pdo.transmit.flatMap(({ mapping }) => mapping.map(mappedAddress))),
  };
}
