import { bitsIf } from "../../base/bytes.js";
import { saturated } from "../../encoder/channel.js";
import type { Axis } from "../../mechanics/axis.js";
import type { Registers, RegisterTable } from "../../modbus/server.js";
import { HOLDING_REGISTERS } from "./settings.js";

/** Node N's input registers begin at 100 × (N − 1), and each of its axes has 8. */
const [PER_NODE, PER_AXIS] = [100, 8];
const LimitSwitch = { lower: 1, upper: 2 };

interface Listener {
  readonly address: number;
  readonly count: number;
  readonly hear: (words: Uint16Array) => void;
}

/** The machine's terminals, as a PLC sees them: it writes the actuators' values, and reads where the axes truly are. */
export class IoRegisters implements Registers {
  readonly refusals = {
    read: "are not those of a node; node N has the input registers from 100 × (N − 1)",
    write: `pass the last, which is ${HOLDING_REGISTERS - 1}`,
  };
  private readonly holding = new Uint16Array(HOLDING_REGISTERS);
  private readonly listeners = new Set<Listener>();
  private readonly written = new Set<Listener>();

  constructor(private readonly axesOf: (node: number) => readonly Axis[] | undefined) {}

  /** It hears once of each request that writes any of those registers. Returns how to stop. */
  listenFor(address: number, count: number, hear: Listener["hear"]): () => void {
    const listener = { address, count, hear };
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  canRead(address: number, count: number, table: RegisterTable): boolean {
    if (table === "holding") return this.canWrite(address, count);
    return [address, address + count - 1].every((end) => this.axesAt(end) !== undefined);
  }

  canWrite(address: number, count: number): boolean {
    return address + count <= HOLDING_REGISTERS;
  }

  read(address: number, table: RegisterTable): number {
    if (table === "holding") return this.holding[address] ?? 0;
    const place = address % PER_NODE;
    const axis = this.axesAt(address)?.[Math.floor(place / PER_AXIS)];
    return axis ? imageOf(axis).getUint16(2 * (place % PER_AXIS)) : 0;
  }

  write(address: number, value: number): void {
    this.holding[address] = value;
    for (const listener of this.listeners)
      if (address >= listener.address && address < listener.address + listener.count)
        this.written.add(listener);
  }

  /** Only now are both halves of a long value there. */
  exchange(): void {
    for (const { address, count, hear } of this.written)
      hear(this.holding.subarray(address, address + count));
    this.written.clear();
  }

  private axesAt(address: number): readonly Axis[] | undefined {
    return this.axesOf(Math.floor(address / PER_NODE) + 1);
  }
}

/** docs/closed-loop.md has the table. */
function imageOf({ position, velocity, unit, atLimit }: Axis): DataView {
  const image = new DataView(new ArrayBuffer(2 * PER_AXIS));
  const speed = unit === "revolution" ? 60 * velocity : velocity;
  image.setInt32(0, saturated(Math.round(1000 * position), 32));
  image.setInt16(4, saturated(Math.round(speed), 16));
  image.setUint16(
    6,
    bitsIf([LimitSwitch.lower, atLimit === "lower"], [LimitSwitch.upper, atLimit === "upper"]),
  );
  image.setFloat32(8, position);
  image.setFloat32(12, speed);
  return image;
}
