// A user's program, written against the first release. It uses every export, and spells out their types.
// Never change it to make it compile.
import {
  createSimulation,
  formatFrame,
  parseFrame,
  readMotion,
  UsageError,
  type AxisControl,
  type EntryStatus,
  type Fault,
  type FaultName,
  type Frame,
  type Log,
  type MotionFormat,
  type NodeSettings,
  type NodeStatus,
  type Recording,
  type SimulatedNode,
  type Simulation,
  type SimulationOptions,
  type Station,
} from "vencoder";

interface Led {
  colour: "green" | "red";
  pattern: "off" | "on" | "blinking" | "flickering" | "single-flash" | "double-flash";
}

interface Status {
  node: number;
  nodeId: number | "unconfigured";
  model: string;
  deviceName: string;
  serial: number;
  powered: boolean;
  nmt: "off" | "initialising" | "pre-operational" | "operational" | "stopped";
  lss: "waiting" | "configuration";
  bitRate: number;
  position: number;
  shaft: number;
  speed: number;
  range?: number;
  length?: number;
  channels: readonly { position: number; shaft: number; speed: number; present: boolean }[];
  temperature: number;
  leds: { device: Led; network: Led };
  alarms: readonly ("position" | "memory")[];
  warnings: readonly ("speed" | "temperature")[];
  errors: readonly number[];
  errorRegister: number;
  faults: readonly FaultName[];
  workArea?: "inside" | "above" | "below";
  cams?: number;
  ssi?: {
    word: string;
    code: "gray" | "binary" | "cut-gray";
    content: "position" | "speed" | "position+speed";
    monoTimeUs: number;
  };
  incremental?: { k1: boolean; k2: boolean; k0: boolean; pulses: number; level: "TTL" | "HTL" };
  display?: { numeric: number; text: string; buttons: number };
}

interface Entry {
  object: string;
  name: string;
  type: string;
  access: string;
  value: string;
  hex?: string;
  changed: boolean;
  unsaved: boolean;
}

const faults: Record<FaultName, Fault> = {
  "position-error": { name: "position-error", forMs: 1 },
  "eeprom-error": { name: "eeprom-error", count: 1 },
  freeze: { name: "freeze" },
  jump: { name: "jump", steps: -1 },
  emcy: { name: "emcy", code: 0x4200, register: 8, data: "01" },
  mute: { name: "mute" },
  "bus-off": { name: "bus-off" },
  "controller-errors": { name: "controller-errors" },
  "no-heartbeat": { name: "no-heartbeat" },
  "double-boot-up": { name: "double-boot-up" },
  "guard-toggle": { name: "guard-toggle" },
  "sdo-abort": { name: "sdo-abort", code: 0x0606_0000, object: "6004" },
  "sdo-delay": { name: "sdo-delay", delayMs: 1 },
  "sdo-silent": { name: "sdo-silent", object: "1800:5" },
  "sdo-toggle": { name: "sdo-toggle" },
  "pdo-drop": { name: "pdo-drop", every: 2 },
  "pdo-delay": { name: "pdo-delay", delayMs: 1 },
  "pdo-length": { name: "pdo-length", bytes: 2 },
  "pdo-stale": { name: "pdo-stale" },
};

const settings: Record<NonNullable<NodeSettings["model"]>, NodeSettings> = {
  "tr-c582": {
    model: "tr-c582",
    nodeId: 1,
    vendorId: 1,
    productCode: 2,
    revision: 3,
    serial: 4,
    deviceName: "a",
    hardwareVersion: "b",
    softwareVersion: "c",
    resolution: 4096,
    singleTurn: false,
    options: ["ssi", "preset-inputs", "incremental", "display"],
    dipSwitches: true,
    nodeBitRate: 500,
    shaft: 0,
    rpm: 60,
    set: ["6200=250"],
    operational: false,
  },
  cia406: { model: "cia406", nodeId: "unconfigured", revolutions: 16 },
  linear: { model: "linear", length: 750, magnets: 2 },
};
const eds = "[1000]\nDataType=7\nAccessType=ro\nDefaultValue=0x20196\n";

const said: string[] = [];
const log: Log = {
  info: (message: string, fields?: Readonly<Record<string, unknown>>) => [message, fields],
  warn: (message: string) => said.push(message),
};
const options: SimulationOptions = { time: "virtual", seed: 1, bitRate: 500, log };
const simulation: Simulation = createSimulation(options);
const heard: string[] = [];
const master: Station = simulation.attach((frame: Frame, timeMs: number) =>
  heard.push(`${timeMs} ${formatFrame(frame)}`),
);
const nodes: SimulatedNode[] = Object.values(settings).map((each) => simulation.addNode(each));
const fromFiles: Parameters<Simulation["addNode"]>[0][] = [
  { eds },
  { eds: new TextEncoder().encode(eds) },
  undefined,
];
const added: ReturnType<Simulation["addNode"]>[] = fromFiles.map((each) => simulation.addNode(each));

const frame: Frame = {
  id: 0,
  data: Uint8Array.of(1, 1),
  remote: false,
  extended: false,
  fd: false,
  error: false,
};
master.send(frame);
simulation.advance(250);
master.send("601#4004600000000000");
master.send(parseFrame("701#R"));
master.detach();
simulation.attach().detach();

const encoder: SimulatedNode = simulation.node(1);
const status: Status = encoder.status();
const mock: NodeStatus = status;
const states: Status["nmt"][] = simulation.nodes.map((node) => node.status().nmt);
const entries: Entry[] = encoder.dictionary();
const mocked: EntryStatus[] = entries;
const value: number | bigint | string | Uint8Array = encoder.read("6004");
const output: string = simulation.command("read 6004", 1);

const format: MotionFormat = {
  timeColumn: 1,
  positionColumn: "x",
  timeUnit: "ms",
  positionUnit: "deg",
  decimalMark: ".",
};
const read: Recording = readMotion("t,x\n0,0\n500,360\n", format);
const made: Recording = { times: Float64Array.of(0, 1), values: read.values, unit: read.unit };
const shaft: AxisControl = encoder.shaft;
shaft.set(1);
shaft.spin(60);
shaft.ramp(0, 100);
shaft.move(2, { speed: 60, acceleration: 600 });
shaft.oscillate(1, 100);
shaft.feed(1, 60);
shaft.noise(0, 1);
shaft.play(made, { loop: true });
simulation.advance(500);
const motion: number[] = [shaft.position, shaft.speed];
const magnets: readonly AxisControl[] = nodes[2]?.magnets ?? [];
magnets[1]?.setPresent(false);

encoder.power("cycle");
encoder.setTemperature(30);
encoder.presetInput(1);
encoder.setButton(1, true);
for (const fault of Object.values(faults)) encoder.fault(fault);
const standing: readonly FaultName[] = encoder.status().faults;
encoder.clear("mute");
encoder.clear();
simulation.setBitRate(undefined);

let refusal: Error | undefined;
try {
  // @ts-expect-error: the types are real ones
  encoder.fault({ name: "no-such-fault" });
} catch (error) {
  if (error instanceof UsageError) refusal = error;
}

console.log(
  JSON.stringify({
    heard,
    ids: [...nodes, ...added].map(({ id }) => id),
    now: simulation.now,
    states,
    status: [mock.position, mock.leds.network.pattern],
    entry: mocked[0],
    read: [value, output],
    motion,
    faults: standing.length,
    refusal: refusal?.name,
  }),
);
simulation.close();
