/** A master on a wire outside the process, for `vencoder master` and `openMaster`. */
import type { Backlog } from "../base/backlog.js";
import { UsageError } from "../base/errors.js";
import type { Log } from "../base/log.js";
import { expected } from "../base/parse.js";
import { alternatives } from "../base/text.js";
import { CATALOGUE, type CatalogueEntry } from "../buses/index.js";
import type { Bus } from "../fieldbus/bus.js";
import { checkBitRate, type BusKind } from "../fieldbus/kind.js";
import type { MasterOptions } from "../fieldbus/master/api.js";
import { masterContext, type Master } from "../fieldbus/master/master.js";
import { EMBEDDED, type OpenedWire, type Wire, type WireHost } from "../fieldbus/wire.js";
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
  const { wire, clock, runner, leave } = await joinWire(bus, name, settings, log);
  try {
    const master = bus.master(wire, masterContext(clock, log, settings));
    let closing: Promise<void> | undefined;
    return { master, runner, close: () => (closing ??= runner.run(master.close()).finally(leave)) };
  } catch (error) {
    await leave();
    throw error;
  }
}

export interface JoinedWire extends OpenedWire {
  readonly wire: Wire;
  readonly clock: RealClock;
  readonly runner: TaskRunner;
  /** What waits to leave. */
  readonly backlogs: readonly Backlog[];
  readonly leave: () => Promise<void>;
}

/** Opens a wire that has no device of ours on it, and serves no port. */
export async function joinWire(
  bus: Bus,
  name: string,
  settings: { readonly bitRate?: number },
  log: Log,
  onOutage?: WireHost["onOutage"],
): Promise<JoinedWire> {
  const { bitRate } = settings;
  if (name === EMBEDDED) kindOfWire(name);
  checkBitRate(bus.kind, bitRate);
  const clock = new RealClock();
  const [wire, runner] = [bus.wire(clock, log), new TaskRunner(clock)];
  const closers: (() => unknown)[] = [() => clock.close()];
  const backlogs: Backlog[] = [];
  const leave = async (): Promise<void> => {
    runner.close(new UsageError("the master was closed"));
    for (const close of closers.splice(0).reverse()) await close();
  };
  try {
    wire.setBitRate?.(bitRate);
    const opened = await wire.open({
      name,
      settings,
      bitRate,
      onOutage,
      servesPorts: false,
      realClock: () => clock,
      serve: () => Promise.resolve(),
      waitFor: (backlog) => backlogs.push(backlog),
      onClose: (close) => closers.push(close),
    });
    return { ...opened, wire, clock, runner, backlogs, leave };
  } catch (error) {
    await leave();
    throw error;
  }
}
