/** The simulator that a controller is judged on. It lasts for the run, so that its ports and their connections stay. */
import { Host } from "../../app/host.js";
import { urlsOf } from "../../app/master.js";
import { LOOPBACK } from "../../app/options.js";
import { switchOn } from "../../app/start.js";
import type { Log, LogFields } from "../../base/log.js";
import { EMBEDDED } from "../../fieldbus/wire.js";
import type { AnyNode } from "../../simulation/node.js";
import { Simulation } from "../../simulation/simulation.js";
import type { TestRig } from "./rig.js";

export class Machine {
  readonly simulation: Simulation;
  /** Hears the simulator's warnings during a case. Until there is one, they go to the log. */
  onWarning: ((text: string) => void) | undefined;
  private readonly host: Host;

  /** With `announces`, the log tells the ports. */
  constructor(
    private readonly rig: TestRig,
    log: Log,
    announces: boolean,
  ) {
    const own: Log = {
      info: (message, fields) => announces && !this.onWarning && log.info(message, fields),
      warn: (message, fields) =>
        this.onWarning ? this.onWarning(inWords(message, fields)) : log.warn(message, fields),
    };
    this.simulation = new Simulation({ time: "real", seed: rig.process.seed, log: own });
    // Each case begins with nodes as they are delivered, and a controller needs time that passes.
    this.host = new Host(this.simulation, { ...rig.process, state: undefined, time: "real" }, own);
  }

  async start(): Promise<void> {
    await this.host.start(this.rig);
  }

  /** Where a command finds it. */
  environment(node: AnyNode): Record<string, string> {
    const { ports } = this.host;
    const { name, bus } = node.wiring;
    const [service = ""] = urlsOf(bus.kind).at(-1)?.split(":") ?? [];
    return {
      VENCODER_BUS: name === EMBEDDED ? `${service}://${LOOPBACK}:${ports[service]}` : name,
      ...Object.fromEntries(
        Object.entries(ports).map(([key, port]) => [`VENCODER_PORT_${key.toUpperCase()}`, `${port}`]),
      ),
    };
  }

  /** Puts fresh nodes in place, and returns the tested one. They stay off until `switchOn`, so that their boot-up can be heard. */
  renew(): { node: AnyNode; switchOn: () => void } {
    const mounted = this.host.renewNodes();
    const [node] = mounted.find(([, planned]) => planned === this.rig.tested) as (typeof mounted)[number];
    return { node, switchOn: () => mounted.forEach(([each, planned]) => switchOn(each, planned)) };
  }

  async close(): Promise<void> {
    this.simulation.close();
    await this.host.stop();
  }
}

function inWords(message: string, { cause }: LogFields = {}): string {
  return typeof cause === "string" ? `${message} (${cause})` : message;
}
