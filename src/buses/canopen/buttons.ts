/** The panel's buttons and the route for SDOs. They act beside any other master, so they do not listen first. */
import { at, UsageError } from "../../base/errors.js";
import { parseText } from "../../base/parse.js";
import { formatValue } from "../../base/value.js";
import { BusError } from "../../fieldbus/master/error.js";
import { buttonRoute, type Fields, type NodeRoute, type RouteTarget } from "../../fieldbus/routes.js";
import type { MasterRow } from "../../fieldbus/view.js";
import type { Task } from "../../time/task.js";
import type { DeviceDescription } from "./description/device.js";
import type { NmtCommandName } from "./master/api.js";
import type { NmtMaster } from "./master/master.js";
import { nmtFrame } from "./master/nmt.js";
import { SdoError } from "./master/sdo-client.js";
import { syncFrame } from "./master/sync-producer.js";
import { parseAddress } from "./stack/dictionary/address.js";
import { dataTypeOf, domain } from "./stack/dictionary/data-types.js";
import { parseValue } from "./stack/dictionary/value-text.js";
import { UNCONFIGURED } from "./stack/protocol.js";
import type { Frame } from "./wire/frame.js";
import { formatFrame } from "./wire/notation.js";

type Target = RouteTarget<NmtMaster, DeviceDescription>;

const NMT_BUTTONS: Readonly<Record<NmtCommandName, string>> = {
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

export const ROUTES: Readonly<Record<string, NodeRoute<NmtMaster, DeviceDescription>>> = {
  sdo: {
    textField: "object",
    serve: (fields, target) => transfer(target, objectIn(fields), valueIn(fields)),
  },
  master: buttonRoute(MASTER_ROWS, press),
};

function* press(action: string, fields: Fields, target: Target): Task<string> {
  const send = (frame: Frame): string => {
    target.master.link.send(frame);
    return `sent ${formatFrame(frame)}`;
  };
  const nmt = (command: NmtCommandName): string =>
    send(nmtFrame(command, nodeIdOf(target, "takes no NMT command")));
  function* sdo(object: string, value?: string): Task<string> {
    const { ok, text } = yield* transfer(target, object, value);
    if (!ok) throw new UsageError(`${object}: ${text}`);
    return `${value === undefined ? "read" : "wrote"} ${object} = ${text}`;
  }
  if (action === "sync") return send(syncFrame());
  if (action === "read") return yield* sdo(objectIn(fields));
  if (action === "write") return yield* sdo(objectIn(fields), valueIn(fields) ?? "");
  if (action !== "quick-start") return nmt(action as NmtCommandName);
  nmt("pre-operational");
  yield* sdo("1800:5", "100");
  return nmt("start");
}

function nodeIdOf({ address }: Target, lack: string): number {
  if (address === UNCONFIGURED) throw new UsageError(`a node without an ID ${lack}; give it one by LSS`);
  return Number(address);
}

function objectIn({ object }: Fields): string {
  return at("object", () => parseText(object));
}

function valueIn({ value }: Fields): string | undefined {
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
function* transfer(target: Target, object: string, value: string | undefined): Task<SdoResult> {
  const sdo = target.master.sdo.of(nodeIdOf(target, "has no SDO server"));
  const address = parseAddress(object);
  const type = dataTypeOf(target.description.types.get(address) ?? 0);
  // An entry that the model lacks is asked for all the same, so that the refusal is the device's.
  const bytes =
    value === undefined ? undefined : type ? type.encode(parseValue(type, value)) : new Uint8Array(4);
  try {
    if (bytes) yield* sdo.download(address, bytes);
    return { ok: true, text: formatValue((type ?? domain).decode(bytes ?? (yield* sdo.upload(address)))) };
  } catch (error) {
    if (error instanceof SdoError) return { ok: false, text: error.detail, abortCode: error.code };
    if (error instanceof BusError) return { ok: false, text: error.message };
    throw error;
  }
}
