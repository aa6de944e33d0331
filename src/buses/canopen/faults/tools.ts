import { faultTools } from "../../../device/faults/effect.js";
import type { CanopenDevice } from "../device.js";
import type { Traffic } from "../stack/link.js";
import type { Frame } from "../wire/frame.js";

export const TOOLS = faultTools<CanopenDevice, Frame, Traffic>("pdo");
