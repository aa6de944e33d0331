/** What the bits, parameters and services of both profiles mean. The manual, 2.4, 3.1, 4.2 and 5.1. */
import type { Meanings } from "../../../base/bytes.js";
import type { Control, K3_PARAMETERS, Status } from "./k3.js";
import type { Bit, Service, TR_PARAMETERS, TrFailure } from "./tr.js";

export const K3_CONTROL_MEANINGS: Meanings<typeof Control> = {
  zeroShift: "The rising edge makes parameter 4 the position, and stores the shift as parameter 5.",
  enable:
    "With number 0, the rising edge checks and stores what was written, and ends a malfunction. With another number it reads that parameter.",
};

export const K3_STATUS_MEANINGS: Meanings<typeof Status> = {
  parameters: "Written parameters wait for the enable, or a zero shift is being set.",
  invalid: "Bits 0 to 24 are no valid position.",
};

export const K3_PARAMETER_MEANINGS: Meanings<typeof K3_PARAMETERS> = {
  steps: "From 1 to the nameplate's resolution.",
  revolutions: "From 1. Without the gear of 65536 revolutions, a power of two up to the nameplate's.",
  coding:
    "1 and 2 binary, 3 and 4 binary with a sign, 5 and 6 Gray. The odd ones count up clockwise. A write resets 4 and 6.",
  preset: "From the offset to the last position. It has a sign in codings 3 and 4.",
  shift: "With a sign, up to 16777215. It is added to the position.",
  offset: "With a sign, up to 16777215. It is the lowest position.",
  divisor: "From 1 to twice parameter 2, which it divides. It is TR's addition to K3.",
};

export const TR_CONTROL_MEANINGS: Meanings<Omit<typeof Bit, "error">> = {
  write: "The service writes. With 0 it reads.",
  service: "The rising edge runs the service. Send the other bits one cycle before.",
};

export const TR_STATUS_MEANINGS: Meanings<typeof Bit> = {
  error: "A service has failed. The data check says why, and clears the bit.",
  write: "The service was a write.",
  service: "The word answers a service. With 0 it holds the position.",
};

export const TR_SERVICE_MEANINGS: Meanings<typeof TR_PARAMETERS & typeof Service> = {
  code: "Bits 0 to 7 other than 0: the position falls clockwise. Bits 8 to 15 other than 0: Gray code.",
  steps: "10h to FFFFFFh.",
  numerator: "1 to FFFFh.",
  denominator: "1 to 63h.",
  ssi: "Bits 0 to 7: 8 to 32 data bits. Bits 8 to 15 other than 0: Gray code. Bits 16 to 23 other than 0: repetition.",
  preset: "The new position, from 0 to the value of service 02h.",
  dataCheck: "Puts the written values to work, and answers with the error status.",
};

export const TR_FAILURE_MEANINGS: Meanings<typeof TrFailure> = {
  reading: "The EEPROM could not be read.",
  writing: "The EEPROM could not be written.",
  readOnly: "A service that only reads was sent with bit 30.",
  writeOnly: "A service that only writes was sent without bit 30.",
  unknownService: "No service has that number.",
  numerator: "The numerator of the revolutions is 0.",
  range: "The steps in one revolution exceed the nameplate's resolution.",
};
