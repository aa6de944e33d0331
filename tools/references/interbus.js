import { hex } from "../../dist/base/hex.js";
import * as k3 from "../../dist/buses/interbus/description/k3.js";
import * as meanings from "../../dist/buses/interbus/description/meanings.js";
import * as tr from "../../dist/buses/interbus/description/tr.js";
import { deliveredSet } from "../../dist/buses/interbus/models/k3-parameters.js";
import { deliveredTrSet } from "../../dist/buses/interbus/models/tr-parameters.js";
import { trZe } from "../../dist/buses/interbus/models/tr-ze.js";
import { bitTable, GENERATED, pageOf, table } from "../markdown.js";

const { resolution } = trZe({});
const word = (value) => `${hex(value, 8)}h`;
const NUMBER_BITS = k3.numberIn(-1) << k3.NUMBER_SHIFT;
const SERVICE_BITS = tr.serviceIn(-1) << tr.SERVICE_SHIFT;

const parameterRows = Object.entries(k3.K3_PARAMETERS).map(([key, { number, name }]) => [
  number,
  name,
  `\`${key}\``,
  word(number << k3.NUMBER_SHIFT),
  word(k3.Control.enable + (number << k3.NUMBER_SHIFT)),
  deliveredSet(resolution)[key],
  meanings.K3_PARAMETER_MEANINGS[key],
]);

const malfunctionRows = Object.values(k3.Malfunction)
  .filter((code) => code !== k3.Malfunction.none)
  .map((code) => [code, word(k3.Status.invalid + (code << k3.NUMBER_SHIFT)), k3.MALFUNCTIONS[code]]);

function serviceRow([key, data]) {
  const { service = tr.Service[key], name = tr.nameOfService(service) } = tr.TR_PARAMETERS[key] ?? {};
  const request = tr.Bit.service + (service << tr.SERVICE_SHIFT);
  return [
    `${hex(service, 2)}h`,
    name.replace(/^./, (first) => first.toUpperCase()),
    key in tr.TR_PARAMETERS ? `\`${key}\`` : "",
    service === tr.Service.dataCheck ? "" : word(request + tr.Bit.write),
    service === tr.Service.preset ? "" : word(request),
    deliveredTrSet(resolution)[key],
    data,
  ];
}
const serviceRows = Object.entries(meanings.TR_SERVICE_MEANINGS)
  .map(serviceRow)
  .sort(([a], [b]) => a.localeCompare(b));

const page = pageOf(
  "# Words, parameters and services of `tr-ze-interbus`",
  `${GENERATED} OUT goes to the encoder, and IN comes from it. Each has 32 bits, and its high word comes first. The defaults are those of the default nameplate.`,
  "## K3",
  "A value with a sign has that in bit 24, and its magnitude in bits 0 to 23. Bit 29 has no function.",
  "### OUT",
  bitTable(4, k3.Control, meanings.K3_CONTROL_MEANINGS, [
    [k3.VALUE_BITS, "value", "The value to write. Send it before the number."],
    [NUMBER_BITS, "number", "The parameter, or 0 for the position."],
  ]),
  "### IN",
  bitTable(4, k3.Status, meanings.K3_STATUS_MEANINGS, [
    [k3.VALUE_BITS, "value", "The position, or the value of the parameter that is written or read."],
    [NUMBER_BITS, "number", "The parameter that is written or read, and else the code of a malfunction."],
  ]),
  "### Parameters",
  `Add the value to the word that writes, and wait until IN repeats both, with bits 30 and 31. After the last parameter, send ${word(k3.Control.enable)}, wait until IN bit 30 falls, and send 0.`,
  table(
    ["Number", "Parameter", "For `read`", "OUT to write", "OUT to read", "Default", "Values"],
    parameterRows,
  ),
  "### Malfunctions",
  table(["Code", "IN, without the position", "Cause"], malfunctionRows),
  "## TR's profile",
  "### OUT",
  bitTable(4, tr.Bit, meanings.TR_CONTROL_MEANINGS, [
    [tr.DATA_BITS, "data", "The value to write."],
    [SERVICE_BITS, "number", "The service. Bit 28 is always 0."],
  ]),
  "### IN",
  bitTable(4, tr.Bit, meanings.TR_STATUS_MEANINGS, [
    [tr.DATA_BITS, "data", "The position, or the value that was written or read."],
    [SERVICE_BITS, "number", "The service that is answered."],
  ]),
  "### Services",
  "Add the data to the word that writes. Wait until IN has bit 31, then send 0 and wait until that bit falls.",
  table(["Service", "Name", "For `read`", "OUT to write", "OUT to read", "Default", "Data"], serviceRows),
  "### Error status of the data check",
  bitTable(2, tr.TrFailure, meanings.TR_FAILURE_MEANINGS),
);

export const files = [["docs/objects/tr-ze-interbus.md", page]];
