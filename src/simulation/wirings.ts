import type { Log } from "../base/log.js";
import { expected } from "../base/parse.js";
import { alternatives } from "../base/text.js";
import { DEFAULT_BUS } from "../buses/index.js";
import type { Device } from "../device/device.js";
import type { Bus } from "../fieldbus/bus.js";
import { EMBEDDED, type Wire } from "../fieldbus/wire.js";
import type { Clock } from "../time/clock.js";
import { Language } from "./language.js";
import { Wiring } from "./wiring.js";

/** The buses that a simulation has in use. Each is made when it is first asked for. */
export class Wirings {
  readonly all: Wiring[] = [];
  private spoken: Language | undefined;

  /** @param buses Those that may be asked for by name, or by a model. */
  constructor(
    private readonly buses: readonly Bus[],
    private readonly clock: Clock,
    private readonly log: Log,
  ) {}

  /** The commands of the buses in use. */
  get language(): Language {
    if (this.all.length === 0) this.default();
    return (this.spoken ??= new Language([...new Set(this.all.map(({ bus }) => bus))]));
  }

  busNamed(name: string): Bus {
    const bus = this.buses.find(({ kind }) => kind.name === name);
    if (!bus) throw expected(`as bus ${alternatives(this.buses.map(({ kind }) => kind.name))}`, name);
    return bus;
  }

  /** `name` is that of the wire, as `--bus` takes it. */
  of(bus: Bus, name = EMBEDDED): Wiring {
    let wiring = this.all.find((each) => each.bus === bus && each.name === name);
    if (!wiring) {
      this.all.push((wiring = new Wiring(bus, name, this.clock, this.log)));
      this.spoken = undefined;
    }
    return wiring;
  }

  /** The one that the ports lead to, and that the library means: the embedded one, or else the first. */
  main(bus: Bus): Wiring {
    const ofKind = this.all.filter((each) => each.bus === bus);
    return ofKind.find(({ name }) => name === EMBEDDED) ?? ofKind[0] ?? this.of(bus);
  }

  /** The one that is meant where no bus is named. */
  default(): Wiring {
    return this.main(this.busNamed(DEFAULT_BUS.name));
  }

  /** The embedded wire of that bus, typed as its own. */
  embeddedWire<W extends Wire>(bus: Bus<Device, W>): W {
    return this.of(bus).wire as W;
  }

  /** The wire on which an actuator hears its frames: its node's own, if that carries such frames. */
  signalWire(own: Wiring): Wire {
    return ([own, ...this.all].find(({ wire }) => "listenFor" in wire) ?? this.default()).wire;
  }
}
