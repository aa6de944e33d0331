/** The small master behind the panel's buttons and the route for SDOs. */
import { at, UsageError } from "../../base/errors.js";
import { hex } from "../../base/hex.js";
import { parseText } from "../../base/parse.js";
import { formatValue } from "../../base/value.js";
import type { NodeRequest } from "../../fieldbus/bus.js";
import { answerTo, masterRequest, sendOnce } from "../../fieldbus/buttons.js";
import type { MasterRow } from "../../fieldbus/view.js";
import { noAnswerFrom } from "../../time/patience.js";
import type { CanopenDevice } from "./device.js";
import type { CanWire as CanNetwork } from "./wire/wire.js";
import { describeAbort } from "./stack/abort.js";
import { parseAddress } from "./stack/dictionary/address.js";
import { domain } from "./stack/dictionary/data-types.js";
import { parseValue } from "./stack/dictionary/value-text.js";
import { CobId, NmtCommand, UNCONFIGURED } from "./stack/protocol.js";
import { BadAnswer, download, Refusal, upload, type Exchange } from "./master/sdo-client.js";
import { mayAnswer } from "./stack/sdo/frames.js";
import { parseFrame } from "./wire/notation.js";
import type { Frame } from "./wire/frame.js";

const NMT_BUTTONS: Readonly<Record<keyof typeof NmtCommand, string>> = {
  start: "Start",
  stop: "Stop",
  "pre-operational": "Pre-operational",
  "reset-node": "Reset node",
  "reset-communication": "Reset comm.",
};

export const MASTER_ROWS: readonly MasterRow[] = [
  {
    id: "pdo",
    buttons: [
      { action: "quick-start", label: "Send positions every 100 ms" },
      { action: "sync", label: "SYNC" },
    ],
  },
  { id: "nmt", buttons: Object.entries(NMT_BUTTONS).map(([action, label]) => ({ action, label })) },
  {
    id: "sdo",
    fields: [
      { name: "object", label: "Object", value: "6003" },
      { name: "value", label: "Value", value: "0" },
    ],
    buttons: [
      { action: "write", label: "SDO write" },
      { action: "read", label: "Read" },
    ],
  },
];

export const REQUESTS: Readonly<Record<string, NodeRequest<CanopenDevice, CanNetwork>>> = {
  sdo: {
    textField: "object",
    serve: (fields, device, network) => transfer(network, device, objectIn(fields), valueIn(fields)),
  },
  master: masterRequest(MASTER_ROWS, operate),
};

async function operate(
  action: string,
  fields: Readonly<Record<string, unknown>>,
  device: CanopenDevice,
  network: CanNetwork,
): Promise<string> {
  const send = (frame: string): string => {
    sendOnce(network, parseFrame(frame));
    return `sent ${frame}`;
  };
  const nmt = (command: keyof typeof NmtCommand): string => {
    const { nodeId } = device.node;
    if (nodeId === UNCONFIGURED)
      throw new UsageError("a node without an ID takes no NMT command; give it one by LSS");
    return send(`000#${hex(NmtCommand[command], 2)}${hex(nodeId, 2)}`);
  };
  const sdo = async (object: string, value?: string): Promise<string> => {
    const { ok, text } = await transfer(network, device, object, value);
    if (!ok) throw new UsageError(`${object}: ${text}`);
    return `${value === undefined ? "read" : "wrote"} ${object} = ${text}`;
  };
  if (action === "sync") return send("080#");
  if (action === "read") return sdo(objectIn(fields));
  if (action === "write") return sdo(objectIn(fields), valueIn(fields) ?? "");
  if (action !== "quick-start") return nmt(action as keyof typeof NmtCommand);
  nmt("pre-operational");
  await sdo("1800:5", "100");
  return nmt("start");
}

function objectIn({ object }: Readonly<Record<string, unknown>>): string {
  return at("object", () => parseText(object));
}

function valueIn({ value }: Readonly<Record<string, unknown>>): string | undefined {
  if (value === undefined || typeof value === "string") return value;
  if (typeof value === "number") return String(value);
  throw new UsageError("value: expected a number or a text");
}

interface SdoResult {
  readonly ok: boolean;
  /** The value that was read or written, or what went wrong. */
  readonly text: string;
  readonly abortCode?: number;
}

/** A real transfer over the bus, so it shows in the trace and meets every check and fault. With no `value` it reads. */
async function transfer(
  network: CanNetwork,
  device: CanopenDevice,
  object: string,
  value: string | undefined,
): Promise<SdoResult> {
  const { node } = device;
  if (node.nodeId === UNCONFIGURED)
    throw new UsageError("a node without an ID has no SDO server; give it one by LSS");
  const address = parseAddress(object);
  const type = node.dictionary.find(address)?.type;
  const bytes =
    value === undefined ? undefined : type ? type.encode(parseValue(type, value)) : new Uint8Array(4);
  try {
    const exchange = exchangeWith(network, device);
    if (bytes) await download(exchange, address, bytes);
    return {
      ok: true,
      text: formatValue((type ?? domain).decode(bytes ?? (await upload(exchange, address)))),
    };
  } catch (error) {
    if (error instanceof Refusal)
      return { ok: false, text: describeAbort(error.code), abortCode: error.code };
    if (error instanceof BadAnswer) return { ok: false, text: error.message };
    throw error;
  }
}

function exchangeWith(network: CanNetwork, device: CanopenDevice): Exchange {
  const { nodeId } = device.node;
  return async (request) => {
    const answer = await answerTo<Frame>(
      { id: CobId.sdoRequest + nodeId, data: request },
      device,
      network,
      ({ id, data, remote }) => id === CobId.sdoResponse + nodeId && !remote && mayAnswer(request, data),
    );
    if (!answer) throw new BadAnswer(noAnswerFrom(device));
    return answer.data;
  };
}
