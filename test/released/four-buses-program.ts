// A user's program, written against the release that brought PROFIBUS, PROFINET and INTERBUS.
// It uses what that release added, and spells out the types. Never change it to make it compile.
import {
  createSimulation,
  readMotion,
  startSimulator,
  UsageError,
  type FaultFor,
  type MotionFormat,
  type NodeSettings,
  type NodeStatus,
  type Recording,
  type SettingsFor,
  type SimulatedNode,
  type Simulation,
  type SimulationOptions,
  type Simulator,
  type SimulatorSettings,
  type Station,
  type StatusFor,
} from "vencoder";

type Bus = "canopen" | "profibus" | "profinet" | "interbus";
type FaultsOf<Name extends Bus> = Record<FaultFor<Name>["name"], FaultFor<Name>>;

interface Led<Colour = "green" | "red"> {
  colour: Colour;
  pattern: "off" | "on" | "blinking" | "flickering" | "single-flash" | "double-flash";
  hz?: number;
}

interface Status<Name extends Bus> {
  bus: Name;
  node: number;
  nodeId: number | "unconfigured";
  model: string;
  deviceName: string;
  serial: number;
  powered: boolean;
  position: number;
  shaft: number;
  speed: number;
  range?: number;
  length?: number;
  channels: readonly { position: number; shaft: number; speed: number; present: boolean }[];
  follows?: number;
  temperature: number;
  leds: { device: Led<"green" | "red" | "orange">; network: Led };
  alarms: readonly ("position" | "memory")[];
  warnings: readonly ("speed" | "temperature")[];
  faults: readonly FaultFor<Name>["name"][];
}

interface ProfibusStatus extends Status<"profibus"> {
  state: "off" | "booting" | "wait-prm" | "wait-cfg" | "data-exchange";
  address: number;
  master?: number;
  modules: readonly string[];
  parameterFault: boolean;
  configurationFault: boolean;
  watchdogMs: number;
  synced: boolean;
  frozen: boolean;
  offset: number;
}

interface ProfinetStatus extends Status<"profinet"> {
  state: "off" | "booting" | "no-encoder" | "no-name" | "waiting" | "start-up" | "data-exchange";
  mac: string;
  stationName: string;
  ip?: string;
  connection?: { controller: string; updateMs: number; watchdogMs: number; running: boolean };
  submodules: readonly string[];
  signals: Readonly<Record<string, string>>;
  errors: readonly string[];
}

interface InterbusStatus extends Status<"interbus"> {
  state: "off" | "booting" | "operation" | "parameters" | "service" | "malfunction";
  profile: "k1" | "k2" | "k3" | "tr";
  place: number;
  brokenAt?: number;
  in: string;
  out?: string;
}

/** It compiles only if each of the two types stands in for the other. */
type Kept<Then extends Now, Now extends Again, Again = Then> = Now;
/** That alone would miss an optional key that is lost. */
type HasKeys<Now, Key extends keyof Now> = Key;
export type Promises = [
  Kept<ProfibusStatus, StatusFor<"profibus">>,
  Kept<ProfinetStatus, StatusFor<"profinet">>,
  Kept<InterbusStatus, StatusFor<"interbus">>,
  Kept<NodeStatus, StatusFor<"canopen">>,
  Kept<NodeSettings, SettingsFor<"canopen">>,
  HasKeys<StatusFor<"profibus">, keyof ProfibusStatus>,
  HasKeys<StatusFor<"profinet">, keyof ProfinetStatus>,
  HasKeys<StatusFor<"interbus">, keyof InterbusStatus>,
  HasKeys<StatusFor<Bus>["leds"]["network"], keyof Led>,
];

const commonFaults = {
  "position-error": { name: "position-error", forMs: 1 },
  "eeprom-error": { name: "eeprom-error", count: 1 },
  freeze: { name: "freeze" },
  jump: { name: "jump", steps: -1 },
  mute: { name: "mute" },
} as const;
const profibusFaults: FaultsOf<"profibus"> = {
  ...commonFaults,
  "bad-checksum": { name: "bad-checksum", forMs: 1, count: 1 },
  "no-answer": { name: "no-answer" },
  "late-answer": { name: "late-answer", delayMs: 1 },
};
const profinetFaults: FaultsOf<"profinet"> = {
  ...commonFaults,
  "cable-pulled": { name: "cable-pulled", forMs: 1, count: 1 },
  "connection-abort": { name: "connection-abort" },
  "cyclic-drop": { name: "cyclic-drop", every: 2 },
  "endat-error": { name: "endat-error", error: "checksum" },
};
const interbusFaults: FaultsOf<"interbus"> = {
  ...commonFaults,
  "bad-checksum": { name: "bad-checksum", forMs: 1, count: 1 },
};
const endatErrors = [
  ...(["checksum", "no-encoder", "light-source", "amplitude", "position"] as const),
  ...(["overvoltage", "undervoltage", "overcurrent", "battery", "unknown"] as const),
];

const start = { shaft: 2.5, rpm: 0, bootTime: 0, answerTime: 0 };
const startOf = <Name extends Bus>(settings: Pick<SettingsFor<Name>, keyof typeof start>) => settings;
const canopen: NodeSettings = { ...startOf<"canopen">(start), nodeId: 1, bind: [] };
const profibus: SettingsFor<"profibus"> = {
  ...startOf<"profibus">(start),
  model: "tr-la-profibus",
  nodeId: 2,
  address: 3,
  productCode: 0x1234,
  serial: 4,
  length: 750,
  magnets: 2,
  step: 0.005,
};
const profinet: Record<NonNullable<SettingsFor<"profinet">["model"]>, SettingsFor<"profinet">> = {
  "tr-c582-profinet": {
    ...startOf<"profinet">(start),
    model: "tr-c582-profinet",
    nodeId: 3,
    vendorId: 1,
    productCode: 2,
    revision: 3,
    serial: 4,
    deviceName: "a",
    softwareVersion: "V1.2.3",
    resolution: 4096,
    revolutions: 256,
    stationName: "motor",
    ip: "192.168.0.10/24",
    mac: "02:00:00:00:00:03",
    ident: ["telegram-81=0x181"],
    signOfLife: true,
  },
  "heidenhain-profinet": { model: "heidenhain-profinet", singleTurn: true },
  "heidenhain-gateway": { model: "heidenhain-gateway", length: 1000, positionBits: 32 },
};
const interbus: SettingsFor<"interbus"> = {
  ...startOf<"interbus">(start),
  model: "tr-ze-interbus",
  nodeId: 6,
  profile: "k3",
  resolution: 8192,
  revolutions: 4096,
  singleTurn: false,
};

const options: SimulationOptions = { bitRate: 250, wireTiming: true };
const simulation: Simulation = createSimulation(options);
const leader: SimulatedNode<"canopen"> = simulation.addNode(canopen);
const rod: SimulatedNode<"profibus"> = simulation.addNode(profibus);
const devices: SimulatedNode<"profinet">[] = Object.values(profinet).map((each) => simulation.addNode(each));
const ring: SimulatedNode<"interbus"> = simulation.addNode(interbus);
const gateway: SimulatedNode<"profinet"> = simulation.node(5, "profinet");

const heard: Record<string, string> = {};
const hear = (bus: Bus) => (bytes: Uint8Array, timeMs: number) =>
  (heard[bus] = `${timeMs} ${Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("")}`);
const stations: [Station<"canopen">, Station<"profibus">, Station<"profinet">, Station<"interbus">] = [
  simulation.attachTo("canopen", ({ id }, timeMs) => id + timeMs),
  simulation.attachTo("profibus", hear("profibus")),
  simulation.attachTo("profinet", hear("profinet")),
  simulation.attachTo("interbus", hear("interbus")),
];
// The FDL status of address 3, a DCP Get of the station name, and two registers from 8000.
stations[1].send(Uint8Array.of(0x10, 0x03, 0x02, 0x49, 0x4e, 0x16));
stations[2].send("020000000003 020000000099 8892 FEFD 0300 00000001 0000 0002 0202");
stations[3].send("0001 0000 0006 01 04 1F40 0002");
for (const station of stations) station.detach();
simulation.attachTo("interbus").detach();

const statuses: [ProfibusStatus, ProfinetStatus, InterbusStatus] = [
  rod.status(),
  simulation.node(3, "profinet").status(),
  ring.status(),
];
const { bus, state, follows, busLoad } = leader.status();
const can: { bus?: string; state?: string; follows?: number; busLoad?: number } = {
  bus,
  state,
  follows,
  busLoad,
};

ring.shaft.follow(leader.shaft, { ratio: 2, offset: 1 });
rod.magnets[0]?.follow(leader.shaft);
const followed = [ring.status().follows, ring.shaft.position, rod.shaft.position];

const format: MotionFormat = { dateOrder: "dmy", timeUnit: "min", positionUnit: "rpm" };
const recording: Recording = readMotion("t,x\n0,60\n1,60\n", format);
leader.shaft.play({ times: recording.times, values: recording.values, unit: undefined, speeds: true });
export const formats: [
  MotionFormat["dateOrder"][],
  MotionFormat["timeUnit"][],
  MotionFormat["positionUnit"][],
] = [
  ["dmy", "mdy", "ymd"],
  ["s", "ms", "us", "ns", "min", "h"],
  ["rev", "deg", "rad", "steps", "rpm", "rps", "mm", "um", "cm", "m", "mm/s"],
];

for (const fault of Object.values(profibusFaults)) rod.fault(fault);
for (const fault of Object.values(profinetFaults)) gateway.fault(fault);
for (const fault of Object.values(interbusFaults)) ring.fault(fault);
const faults = [rod, gateway, ring].map((node) => node.status().faults.length);
for (const error of endatErrors) gateway.fault({ name: "endat-error", error });
rod.clear("no-answer");
gateway.clear("cable-pulled");
ring.clear("bad-checksum");

function isRefused(action: () => unknown): boolean {
  try {
    action();
    return false;
  } catch (error) {
    return error instanceof UsageError;
  }
}
const refusals = [
  // @ts-expect-error: a fault belongs to its bus
  isRefused(() => ring.fault({ name: "cable-pulled" })),
  // @ts-expect-error: and so does a setting
  isRefused(() => simulation.addNode({ model: "tr-ze-interbus", address: 3 })),
  isRefused(() => simulation.node(1, "profibus")),
];
const read = [rod.read("offset"), devices[0]?.read("922"), ring.read("steps"), ring.dictionary()[0]?.object];
simulation.close();

/** These are only compiled: they name files, or would change the process. */
export const otherSettings: SimulatorSettings[] = [
  { config: "a.yaml", state: "state", capture: "a.pcapng", pty: "tty", realtime: true, canDriver: "os" },
  { canDriver: "socketcan", time: "real", eds: "a.eds", bind: ["2000=6004"], set: ["6200=1"], follow: 1 },
  { motion: "a.csv", motionNode: 1, motionChannel: "can0", motionLoop: true, motionTimeColumn: 1 },
  { motionColumn: "x", motionTimeUnit: "s", motionUnit: "deg", motionDecimal: ",", motionDateOrder: "dmy" },
  { nodes: [profibus, interbus, ...Object.values(profinet), { bus: "embedded", bitRate: 250 }] },
  { hardwareVersion: "a", options: ["ssi"], dipSwitches: true, nodeBitRate: 250, operational: true },
  ...(["k1", "k2", "k3", "tr"] as const).map((profile) => ({ profile })),
  { step: 0.01 },
];
const simulator: Simulator = await startSimulator({
  bus: "embedded",
  time: "virtual",
  wireTiming: false,
  seed: 1,
  trace: false,
  busHost: "127.0.0.1",
  httpHost: "127.0.0.1",
  httpToken: "secret",
  httpPort: 0,
  socketcandPort: 0,
  slcanPort: 0,
  serialPort: 0,
  ethernetPort: 0,
  modbusPort: 0,
  log: { info() {}, warn() {} },
  nodes: [
    { nodeId: "1-2", rpm: 60, bootTime: "20ms" },
    { nodeId: 3, model: "tr-la-profibus" },
    { nodeId: 4, model: "heidenhain-profinet" },
    { nodeId: 5, model: "tr-ze-interbus", follow: "1 2 1" },
  ],
});
const asSimulation: Simulation = simulator;
const { http, socketcand, slcan, serial, ethernet, modbus } = simulator.ports;
const ports: [number, ...(number | undefined)[]] = [http, socketcand, slcan, serial, ethernet, modbus];
await simulator.advance(500).then(() => {});
const advanced = [asSimulation.now, simulator.node(5, "interbus").status().shaft];
await simulator.close().then(() => {});
export const withDefaults: () => Promise<Simulator> = startSimulator;

console.log(JSON.stringify({ heard, statuses, can, followed, faults, refusals, read, ports, advanced }));
