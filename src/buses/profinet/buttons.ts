/** The panel's buttons: what an engineering tool does by DCP. They send real frames, which show in the trace and meet the faults. */
import { ByteWriter } from "../../base/byte-writer.js";
import { at } from "../../base/errors.js";
import { BusError } from "../../fieldbus/master/error.js";
import { buttonRoute, type Fields } from "../../fieldbus/routes.js";
import type { MasterRow } from "../../fieldbus/view.js";
import type { Description } from "./description/description.js";
import { parseName } from "./kind.js";
import {
  identifyRequest,
  ipBlock,
  nameBlock,
  setRequest,
  type DcpRequest,
} from "./master/controller/dcp-client.js";
import type { ProfinetMaster } from "./master/master.js";
import { Item } from "./stack/dcp/message.js";
import { tellDcp } from "./trace/discovery.js";
import { parseMac, parseSuite } from "./wire/addresses.js";

const FLASH_ONCE = 0x0100;
/** The qualifier of a reset that clears the name and the address. */
const COMMUNICATION = 4;

export const TOOL_ROWS: readonly MasterRow[] = [
  {
    id: "find",
    buttons: [
      { action: "identify", label: "Identify" },
      { action: "signal", label: "Flash its LED" },
      { action: "reset", label: "Reset name and address" },
    ],
  },
  {
    id: "naming",
    fields: [{ name: "name", label: "Station name", value: "encoder" }],
    buttons: [{ action: "name", label: "Assign name" }],
  },
  {
    id: "addressing",
    fields: [{ name: "ip", label: "IP address", value: "192.168.0.10/24" }],
    buttons: [{ action: "address", label: "Assign address" }],
  },
];

export const buttons = buttonRoute<ProfinetMaster, Description>(
  TOOL_ROWS,
  function* (action, fields, { master, address }) {
    const answer = yield* master.dcp.ask(parseMac(address), requestFor(action, fields));
    if (!answer) throw new BusError("silent", "no answer");
    const { text, tone } = tellDcp(answer);
    if (tone === "bad") throw new BusError("refused", text);
    return text;
  },
);

function requestFor(action: string, fields: Fields): DcpRequest {
  switch (action) {
    case "signal":
      return setRequest({ item: Item.signal, data: new ByteWriter().u16(0, FLASH_ONCE).finish() });
    case "reset":
      return setRequest({ item: Item.reset, data: new ByteWriter().u16(COMMUNICATION).finish() });
    case "name":
      return setRequest(
        nameBlock(
          at("name", () => parseName(fields.name)),
          true,
        ),
      );
    case "address":
      return setRequest(
        ipBlock(
          at("ip", () => parseSuite(fields.ip)),
          true,
        ),
      );
    default:
      return identifyRequest();
  }
}
