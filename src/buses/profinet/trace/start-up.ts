/** The calls that begin and end a connection: Connect, PrmEnd, ApplicationReady and Release. */
import { ByteReader } from "../../../base/byte-reader.js";
import { hex } from "../../../base/hex.js";
import { quote } from "../../../base/text.js";
import { MILLISECOND } from "../../../time/clock.js";
import { formatPlace, samePlace } from "../stack/application.js";
import {
  BlockType,
  bodiesOf,
  readBlocks,
  readUuid,
  RESPONSE,
  type Block,
  type Uuid,
} from "../stack/blocks.js";
import {
  Direction,
  readAr,
  readExpected,
  readIocrBlock,
  type IoObject,
  type Iocr,
  type Slot,
} from "../stack/connect-request.js";
import { differencesIn } from "../stack/module-difference.js";
import { describeStatus } from "../stack/status.js";
import type { Message } from "./calls.js";
import type { Context } from "./context.js";
import { RELEASED, type Configuration, type Connection, type Submodule } from "./station.js";
import type { Details, Told } from "./words.js";

const STEPS = new Map([
  [BlockType.prmEnd, "PrmEnd"],
  [0x0111, "PrmEnd after a plug"],
  [BlockType.applicationReady, "ApplicationReady"],
  [0x0113, "ApplicationReady after a plug"],
  [0x0116, "ReadyForCompanion"],
  [0x0117, "ReadyForRT_CLASS_3"],
  [0x0118, "PrmBegin"],
]);

const blocksOf = (bytes: Uint8Array | undefined): Block[] => (bytes ? readBlocks(new ByteReader(bytes)) : []);

export function tellConnect(context: Context, message: Message): Told {
  const { name, device, peer, isAnswer, isAgain, status } = message;
  const { stations, connections, findings } = context;
  const configuration = configurationIn(blocksOf(message.asked));
  const own = configuration && connectionNamed(message, configuration.uuid);
  if (!isAnswer) {
    if (!configuration) return { text: `${name} without an ARBlockReq`, tone: "bad" };
    stations.rename(stations.at(configuration.mac), configuration.name);
    const from = `${name} from ${quote(configuration.name)}`;
    if (configuration.iocrs.length === 0) return { text: `${from} for device access`, tone: "service" };
    const { submodules } = isAgain && own ? own : connections.ask(device, configuration.mac, configuration);
    const parts = [configuration.iocrs.map(tellIocr).join(", "), submodules.map(tellSubmodule).join(", ")];
    return { text: `${from}: ${parts.join("; ")}`, tone: "service", ...detailsOf(configuration) };
  }
  if (status !== 0) {
    const cause = `the device refused the Connect with ${describeStatus(status)}`;
    if (own?.phase === "asked") connections.end(own, cause);
    findings.problemOnce(device.node, cause);
    return refused(message);
  }
  const blocks = blocksOf(message.blocks);
  const frameIds = new Map(
    bodiesOf(blocks, BlockType.iocr | RESPONSE).map((body) => [body.skip(2).u16(), body.u16()]),
  );
  const connection =
    own ?? (frameIds.size > 0 && !isAgain ? connections.ask(device, peer, undefined) : undefined);
  if (connection?.configuration) {
    const iocrs = connection.configuration.iocrs.map((each) => ({
      ...each,
      frameId: frameIds.get(each.reference) ?? each.frameId,
    }));
    connection.configuration = { ...connection.configuration, iocrs };
  }
  if (connection) connections.accept(connection);
  return withDifference(context, message, name, blocks);
}

export function tellControl(context: Context, message: Message): Told {
  const { connections, findings } = context;
  const { name, device, peer, isAnswer, status } = message;
  const { type, connection } = controlIn(message);
  if (connection) connection.heard = connections.now;
  const step = STEPS.get(type) ?? `block ${hex(type, 4)}h`;
  if (status !== 0) {
    findings.problemOnce(device.node, `${step} was refused with ${describeStatus(status)}`);
    return refused(message);
  }
  if (isAnswer && type === BlockType.applicationReady)
    if (connection) connections.establish(connection);
    else if (!message.isAgain) connections.assume(device, peer);
  return withDifference(context, message, `${name}: ${step}`, blocksOf(message.blocks));
}

export function tellRelease({ connections }: Context, message: Message): Told {
  const { connection } = controlIn(message);
  // Without the Connect, this may be the Release of a connection for device access. An abort or silence will tell.
  if (connection?.configuration) {
    connection.isReleasing = message.status === 0;
    if (message.isAnswer && message.status === 0) connections.end(connection, RELEASED);
  } else if (connection && message.status === 0) connection.isReleasing = true;
  return message.status === 0 ? { text: message.name, tone: "service" } : refused(message);
}

export function refused({ name, status }: Message): Told {
  return { text: `${name}: refused with ${describeStatus(status)}`, tone: "bad" };
}

export function tellSubmodule(submodule: Submodule): string {
  const { item, moduleIdent, ident, inputSize, outputSize } = submodule;
  const sizes = [inputSize > 0 ? `${inputSize} in` : [], outputSize > 0 ? `${outputSize} out` : []].flat();
  const idents = `${hex(moduleIdent, 1)}h:${hex(ident, 1)}h`;
  return `${formatPlace(submodule)} ${item?.name ?? idents}${sizes.length > 0 ? ` (${sizes.join(", ")})` : ""}`;
}

function detailsOf({ iocrs, expected }: Configuration): Details {
  return {
    iocrs: iocrs.map(({ direction, rtClass, frameId, dataLength, cycle, watchdog }) => ({
      direction,
      rtClass,
      frameId,
      dataLength,
      cycleMs: cycle / MILLISECOND,
      watchdogMs: watchdog / MILLISECOND,
    })),
    submodules: expected,
  };
}

function tellIocr({ direction, rtClass, cycle, watchdog }: Iocr): string {
  const name =
    direction === Direction.input ? "inputs" : direction === Direction.output ? "outputs" : "multicast";
  return `${name} every ${cycle / MILLISECOND} ms (RT class ${rtClass}, watchdog ${watchdog / MILLISECOND} ms)`;
}

function withDifference(
  { findings }: Context,
  { device }: Message,
  text: string,
  blocks: readonly Block[],
): Told {
  const differences = differencesIn(blocks);
  const misfits = differences.filter(({ isMisfit }) => isMisfit);
  for (const misfit of misfits)
    findings.problemOnce(device.node, `it is not what the controller expects: ${misfit.text}`);
  const listed = differences.map((each) => each.text).join("; ");
  return {
    text: text + (listed && `, with a module difference: ${listed}`),
    tone: misfits.length > 0 ? "bad" : "service",
  };
}

/** A device refuses what it cannot do, but a trace takes all that it can read. */
function configurationIn(blocks: readonly Block[]): Configuration | undefined {
  const [ar] = bodiesOf(blocks, BlockType.ar).map(readAr);
  const expected = bodiesOf(blocks, BlockType.expected).flatMap(readExpected);
  const slotsOf = (objects: readonly IoObject[]): Slot[] =>
    objects.flatMap((object) => {
      const found = expected.find((each) => samePlace(each, object));
      return found ? { expected: found, offset: object.offset } : [];
    });
  const iocrs = bodiesOf(blocks, BlockType.iocr)
    .map(readIocrBlock)
    .map((iocr) => ({ ...iocr, data: slotsOf(iocr.data), statuses: slotsOf(iocr.statuses) }));
  return ar && { ...ar, expected, iocrs };
}

function controlIn(message: Message): { type: number; connection: Connection | undefined } {
  const [first] = blocksOf(message.asked ?? message.blocks);
  const uuid = first && readUuid(first.body.skip(2));
  const unnamed = message.device.connections.findLast(
    ({ controller, configuration, ending }) => controller === message.peer && !configuration && !ending,
  );
  return { type: (first?.type ?? 0) & ~RESPONSE, connection: connectionNamed(message, uuid) ?? unnamed };
}

export function connectionNamed({ device }: Message, uuid: Uuid | undefined): Connection | undefined {
  return device.connections.findLast(
    ({ configuration, ending }) => configuration && configuration.uuid === uuid && !ending,
  );
}
