import { UsageError } from "../../base/errors.js";
import type { SimulatedNode } from "../../simulation/node.js";
import type { Simulation } from "../../simulation/simulation.js";
import { describeAbort } from "./stack/abort.js";
import { parseAddress } from "./stack/dictionary/address.js";
import { domain } from "./stack/dictionary/data-types.js";
import { formatValue, parseValue } from "./stack/dictionary/value-text.js";
import { CobId, UNCONFIGURED } from "./stack/protocol.js";
import { BadAnswer, download, Refusal, upload, type Exchange } from "./stack/sdo/client.js";
import { mayAnswer } from "./stack/sdo/frames.js";

const ANSWER_TIMEOUT_MS = 1000;

export interface SdoResult {
  readonly ok: boolean;
  /** The value that was read or written, or what went wrong. */
  readonly text: string;
  readonly abortCode?: number;
}

/** A real transfer over the bus, so it shows in the trace and meets every check and fault. With no `value` it reads. */
export async function transfer(
  simulation: Simulation,
  { device: { node } }: SimulatedNode,
  object: string,
  value: string | undefined,
): Promise<SdoResult> {
  if (node.nodeId === UNCONFIGURED)
    throw new UsageError("a node without an ID has no SDO server; give it one by LSS");
  const address = parseAddress(object);
  const type = node.dictionary.find(address)?.type;
  const bytes =
    value === undefined ? undefined : type ? type.encode(parseValue(type, value)) : new Uint8Array(4);
  try {
    const exchange = exchangeWith(simulation, node.nodeId);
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

function exchangeWith(simulation: Simulation, nodeId: number): Exchange {
  return (request) =>
    new Promise((resolve, reject) => {
      const timeout = setTimeout(() => {
        station.detach();
        reject(new BadAnswer("no answer"));
      }, ANSWER_TIMEOUT_MS);
      const station = simulation.attach(({ id, data, remote }) => {
        if (id !== CobId.sdoResponse + nodeId || remote || !mayAnswer(request, data)) return;
        clearTimeout(timeout);
        station.detach();
        // By way of the event loop, so that a long transfer holds up no timer.
        setImmediate(resolve, data);
      });
      station.send({ id: CobId.sdoRequest + nodeId, data: request });
    });
}
