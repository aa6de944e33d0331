import { indexOf, type Address } from "../stack/dictionary/address.js";

/** Store and restore, firmware, TR's node-ID and bit rate, and the presets. */
const LASTING_OBJECTS = [0x1010, 0x1011, 0x1f50, 0x1f51, 0x2110, 0x2111, 0x6003, 0x6009, 0x6010];

/** Whether a write to it outlasts a reset. */
export const isLastingObject = (address: Address): boolean => LASTING_OBJECTS.includes(indexOf(address));
