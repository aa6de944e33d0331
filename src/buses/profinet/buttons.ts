/** The panel's buttons: what an engineering tool does by DCP. They send real frames, which show in the trace and meet the faults. */
import { ByteWriter } from "../../base/byte-writer.js";
import { at, UsageError } from "../../base/errors.js";
import { answerTo, masterRequest } from "../../fieldbus/buttons.js";
import type { MasterRow } from "../../fieldbus/view.js";
import { noAnswerFrom } from "../../time/patience.js";
import type { ProfinetDevice } from "./device.js";
import { parseName } from "./kind.js";
import type { EthernetWire as ProfinetNetwork } from "./wire/wire.js";
import {
  DcpFrameId,
  DcpService,
  DcpType,
  decodeDcp,
  encodeDcp,
  Item,
  type DcpMessage,
} from "./stack/dcp/message.js";
import { tellDcp } from "./trace/words.js";
import { parseSuite } from "./wire/addresses.js";
import { decodeFrame, encodeFrame, EtherType } from "./wire/ethernet.js";

const OWN_MAC = 0x0276_65ff_ffff;
const PERMANENTLY = 1;
const FLASH_ONCE = 0x0100;
const COMMUNICATION = 4;
/** So that a late answer is not taken for that to the next request. */
const latestXids = new WeakMap<ProfinetDevice, number>();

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

export const master = masterRequest(
  TOOL_ROWS,
  (action, fields, device: ProfinetDevice, network: ProfinetNetwork) => {
    const set = (item: number, data: ByteWriter): Promise<string> =>
      ask(network, device, {
        frameId: DcpFrameId.getSet,
        service: DcpService.set,
        blocks: [{ item, data: data.finish() }],
      });
    if (action === "signal") return set(Item.signal, new ByteWriter().u16(0, FLASH_ONCE));
    if (action === "reset") return set(Item.reset, new ByteWriter().u16(COMMUNICATION));
    if (action === "name")
      return set(Item.name, new ByteWriter().u16(PERMANENTLY).text(at("name", () => parseName(fields.name))));
    if (action === "address") {
      const { address, mask, gateway } = at("ip", () => parseSuite(fields.ip));
      return set(Item.ip, new ByteWriter().u16(PERMANENTLY).u32(address, mask, gateway));
    }
    return ask(network, device, {
      frameId: DcpFrameId.identify,
      service: DcpService.identify,
      blocks: [{ item: Item.all, data: new Uint8Array() }],
    });
  },
);

/** Returns the answer in words. That to a Set waits for the memory. */
async function ask(
  network: ProfinetNetwork,
  device: ProfinetDevice,
  request: Pick<DcpMessage, "frameId" | "service" | "blocks">,
): Promise<string> {
  const { mac } = device.delivery;
  const xid = (latestXids.get(device) ?? 0) + 1;
  latestXids.set(device, xid);
  const payload = encodeDcp({ ...request, type: DcpType.request, xid, spread: 0 });
  const messageIn = (bytes: Uint8Array | undefined): DcpMessage | undefined => {
    const frame = bytes && decodeFrame(bytes);
    return frame?.source === mac && frame.destination === OWN_MAC ? decodeDcp(frame.payload) : undefined;
  };
  const frame = encodeFrame({ destination: mac, source: OWN_MAC, type: EtherType.profinet, payload });
  const answer = messageIn(await answerTo(frame, device, network, (bytes) => messageIn(bytes)?.xid === xid));
  if (!answer) throw new UsageError(noAnswerFrom(device));
  const { text, tone } = tellDcp(answer);
  if (tone === "bad") throw new UsageError(text);
  return text;
}
