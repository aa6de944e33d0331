import { UsageError } from "../base/errors.js";
import { silentLog } from "../base/log.js";
import { ALL_BUSES } from "../buses/all.js";
import type { Buses, BusName } from "../buses/index.js";
import { Simulation } from "../simulation/simulation.js";
import type { Host } from "./host.js";
import type { SimulatorSettings } from "./simulator-settings.js";

/** The ports that a simulator listens on. A bus's is there if the bus is, and was embedded or given the port. */
export type Ports = { readonly http: number; readonly io?: number; readonly control?: number } & {
  readonly [Service in Buses[BusName]["service"]]?: number;
};

/** A simulation that is joined to the world, as `vencoder run` makes one. */
export class Simulator extends Simulation {
  /** @internal */
  host!: Host;
  private readonly advances = new Set<Promise<void>>();

  get ports(): Ports {
    return { ...this.host.ports } as Ports;
  }

  /** Ends when every frame of that span has been written to the clients. A slow one holds time back. */
  // eslint-disable-next-line @typescript-eslint/no-misused-promises -- A caller may still ignore the result.
  override advance(milliseconds: number): Promise<void> {
    const done = this.advanceInLockStep(milliseconds).finally(() => this.advances.delete(done));
    this.advances.add(done);
    return done;
  }

  /** Switches the nodes off, and ends when their state is stored and every port, thread and link is gone. */
  // eslint-disable-next-line @typescript-eslint/no-misused-promises -- As above.
  override close(): Promise<void> {
    // Who awaits an advance hears that it was cut short. One that nobody awaits must not end the process.
    for (const advance of this.advances) advance.catch(() => {});
    super.close();
    return this.host.stop();
  }
}

/** Does all that `vencoder run` does, but read commands from stdin and heed signals. */
export async function startSimulator(settings: SimulatorSettings = {}): Promise<Simulator> {
  // A program that only calls `createSimulation` needs none of this.
  const [{ Host }, { planOf }, { checkOutputsOf }] = await Promise.all([
    import("./host.js"),
    import("./config-object.js"),
    import("./outputs.js"),
  ]);
  const { log = silentLog, ...configuration } = settings;
  if (typeof log?.info !== "function" || typeof log.warn !== "function")
    throw new UsageError("log: expected an object with the functions info and warn");
  const plan = await planOf(configuration);
  checkOutputsOf(plan);
  const { time = "real", seed } = plan.process;
  const simulator = new Simulator({ time, seed, log }, ALL_BUSES);
  simulator.host = new Host(simulator, plan.process, log);
  try {
    await simulator.host.start(plan);
    return simulator;
  } catch (error) {
    await simulator.close();
    throw error;
  }
}
