/** A master on a wire outside the process, for `vencoder master` and `openMaster`. */
import { UsageError } from "../base/errors.js";
import type { Log } from "../base/log.js";
import { expected } from "../base/parse.js";
import { alternatives } from "../base/text.js";
import { CATALOGUE, type CatalogueEntry } from "../buses/index.js";
import type { Bus } from "../fieldbus/bus.js";
import { checkBitRate, type BusKind } from "../fieldbus/kind.js";
import type { MasterOptions } from "../fieldbus/master/api.js";
import { masterContext, type Master } from "../fieldbus/master/master.js";
import { EMBEDDED } from "../fieldbus/wire.js";
import { RealClock } from "../time/real-clock.js";
import { TaskRunner } from "../time/task-runner.js";
import { LOOPBACK, WIRES } from "./options.js";

export interface OpenMaster {
  readonly master: Master;
  readonly runner: TaskRunner;
  /** Disconnects from every device, and leaves the wire. */
  readonly close: () => Promise<void>;
}

/** The kind of bus that a wire's name means. */
export function kindOfWire(name: string): CatalogueEntry {
  const kind = CATALOGUE.find((each) => name !== EMBEDDED && each.ownsWire(name));
  if (kind) return kind;
  if (name !== EMBEDDED) throw expected(WIRES, name);
  throw new UsageError(
    `a simulator's embedded bus is joined by its URL: ${alternatives(CATALOGUE.flatMap(urlsOf))}`,
  );
}

/** Where a simulator on this machine serves that bus by default. */
export function urlsOf({ ports }: BusKind): string[] {
  return Object.entries(ports).map(([service, { port }]) => `${service}://${LOOPBACK}:${port}`);
}

export async function joinAsMaster(
  bus: Bus,
  name: string,
  settings: MasterOptions & { readonly bitRate?: number },
  log: Log,
): Promise<OpenMaster> {
  const { bitRate } = settings;
  if (name === EMBEDDED) kindOfWire(name);
  checkBitRate(bus.kind, bitRate);
  const clock = new RealClock();
  const [wire, runner] = [bus.wire(clock, log), new TaskRunner(clock)];
  const closers: (() => unknown)[] = [() => clock.close()];
  const leave = async (): Promise<void> => {
    runner.close(new UsageError("the master was closed"));
    for (const close of closers.splice(0).reverse()) await close();
  };
  try {
    wire.setBitRate?.(bitRate);
    await wire.open({
      name,
      settings,
      bitRate,
      servesPorts: false,
      realClock: () => clock,
      serve: () => Promise.resolve(),
      waitFor() {},
      onClose: (close) => closers.push(close),
    });
    const master = bus.master(wire, masterContext(clock, log, settings));
    let closing: Promise<void> | undefined;
    return { master, runner, close: () => (closing ??= runner.run(master.close()).finally(leave)) };
  } catch (error) {
    await leave();
    throw error;
  }
}
