/** Stores a station name, and an IP address, in one device. */
import { UsageError } from "../../../base/errors.js";
import { alternatives, printable } from "../../../base/text.js";
import { BusError } from "../../../fieldbus/master/error.js";
import type { Task } from "../../../time/task.js";
import { formatIp, formatMac, type IpSuite } from "../wire/addresses.js";
import type { Mac } from "../wire/ethernet.js";
import { ipBlock, labelOf, nameBlock, type Identified } from "./controller/dcp-client.js";
import type { Services, Session } from "./controller/session.js";
import { attempt, Step } from "./controller/step.js";

export interface Assignment {
  readonly name: string;
  readonly ip: IpSuite | undefined;
  /** The device's MAC address or its present name. */
  readonly node: Mac | string | undefined;
  readonly serial: number | undefined;
}

export interface Visitor {
  /** Runs `use` in a session that is closed afterwards. */
  visit<T>(device: Identified, use: (session: Session) => Task<T>): Task<T>;
  /** Ends the master's own connection to the device, and gives the device as it is then. */
  disconnected(device: Identified): Task<Identified>;
}

export function* assign(
  { dcp, addresses }: Services,
  visitor: Visitor,
  assignment: Assignment,
): Task<Identified> {
  const { name, ip } = assignment;
  const stations = yield* dcp.identifyAll();
  const device = yield* visitor.disconnected(yield* chosenAmong(stations, visitor, assignment));
  const step = new Step(labelOf(device), "assign");
  for (const other of stations.filter(({ mac }) => mac !== device.mac)) {
    const shared =
      other.name === name ? `the name ${name}` : other.ip.address === ip?.address && formatIp(ip.address);
    if (shared) throw step.error("busy", `${shared} is in use by ${formatMac(other.mac)}; choose another`);
  }
  // A new name would abort a controller's connection.
  yield* visitor.visit(device, (session) => session.requireNoOtherMaster());
  if (ip) {
    yield* addresses.requireFree(ip, device.mac, step);
    yield* dcp.set(device, ipBlock(ip, true));
  }
  yield* dcp.set(device, nameBlock(name, true));
  return { ...device, name, ip: ip ?? device.ip };
}

function* chosenAmong(
  stations: readonly Identified[],
  visitor: Visitor,
  { node, serial }: Assignment,
): Task<Identified> {
  const candidates = stations.filter(
    ({ isDevice, mac, name }) => isDevice && (node === undefined || node === mac || node === name),
  );
  const matching: Identified[] = [];
  for (const device of candidates)
    if (serial === undefined || serial === (yield* attempt(visitor.visit(device, serialOf))))
      matching.push(device);
  const [device, ...others] = matching;
  if (device && others.length === 0) return device;
  if (device)
    throw new UsageError(
      `several devices answer; choose ${alternatives(matching.map(({ mac }) => formatMac(mac)))} with --node`,
    );
  const wanted = [
    node === undefined ? "" : ` as ${typeof node === "string" ? node : formatMac(node)}`,
    serial === undefined ? "" : ` with the serial number ${serial}`,
  ];
  throw new BusError(
    "silent",
    printable(`no device answers${wanted.join("")}; check the wire and the power`),
  );
}

/** Only I&M0 tells it, so a device without an IP address is lent one for the read. */
function* serialOf(session: Session): Task<number | null> {
  yield* session.reach();
  return yield* session.serial();
}
