/** Gives one device a node-ID by LSS. */
import { at, UsageError } from "../../../base/errors.js";
import { parseInteger } from "../../../base/parse.js";
import { alternatives } from "../../../base/text.js";
import type { FoundDevice } from "../../../fieldbus/master/api.js";
import { BusError, isRefusal } from "../../../fieldbus/master/error.js";
import type { AssignOptions } from "../../../fieldbus/master/master.js";
import { MILLISECOND, SECOND } from "../../../time/clock.js";
import type { Task } from "../../../time/task.js";
import { isNodeId } from "../stack/lss/layer-settings.js";
import {
  FASTSCAN_RESTART,
  LssCommand,
  MAX_NODE_ID,
  UNCONFIGURED,
  type LssAddress,
} from "../stack/protocol.js";
import { within, type Link } from "./link.js";
import { LssSearch, type Product } from "./lss-search.js";
import { LssMaster, lssRequest } from "./lss.js";
import { nmtFrame, parseNodeId } from "./nmt.js";
import { identify, IdentityEntry } from "./scan.js";
import type { SdoClients } from "./sdo-client.js";

const ROLL_CALL_LIMIT = 500 * MILLISECOND;
/** One late answer spoils a search, so the second attempt waits this many times as long for each. */
const SECOND_ATTEMPT = 5;
const BOOT_LIMIT = 10 * SECOND;
const BOOT_POLL = 250 * MILLISECOND;

type Nodes = readonly FoundDevice<number>[];

interface Target {
  /** What messages call it. */
  readonly name: string;
  readonly address: LssAddress;
  /** The ID that it must turn out to have, if that is known. */
  readonly nodeId: number | undefined;
}

export class Assignment {
  private readonly lss: LssMaster;
  private readonly nodeId: number;
  private readonly present: number | undefined;
  private readonly serial: number | undefined;

  constructor(
    private readonly link: Link,
    private readonly clients: SdoClients,
    nodeId: unknown,
    { node, serial, ip }: AssignOptions,
  ) {
    if (ip !== undefined) throw new UsageError("a CANopen node has no IP address; leave out --ip");
    if (node !== undefined && serial !== undefined)
      throw new UsageError("name the device by --node or by --serial, not by both");
    this.lss = new LssMaster(link);
    this.nodeId = at("new node-ID", () => parseInteger(nodeId, 1, MAX_NODE_ID));
    this.present = node === undefined ? undefined : parseNodeId(node);
    this.serial = serial === undefined ? undefined : at("serial", () => parseInteger(serial, 0, 0xffff_ffff));
  }

  /** @param products Those to look for, beside the ones on the bus, where Fastscan finds nothing. */
  *run(scan: Task<Nodes>, products: () => readonly Product[]): Task<FoundDevice<number>> {
    const { nodeId, lss } = this;
    const nodes = yield* scan;
    if (nodes.some(({ address }) => address === nodeId))
      throw new BusError("busy", `node-ID ${nodeId} is in use; choose another`);
    // A slave that someone has left in the configuration state would take the new ID too.
    lss.deselect();
    const target = yield* this.findTarget(nodes, products);
    const { name, address } = target;
    let former: number;
    try {
      yield* lss.select(name, address);
      former = yield* lss.inquireNodeId(name);
      checkFormerId(target, former);
      yield* this.configure(name, former);
    } finally {
      lss.deselect();
    }
    // A node without an ID has started with the deselection. Any other takes its pending ID at this reset.
    if (former !== UNCONFIGURED) this.link.send(nmtFrame("reset-communication", former));
    return yield* this.awaitBoot(name);
  }

  private *findTarget(nodes: Nodes, products: () => readonly Product[]): Task<Target> {
    const { present, serial } = this;
    if (present !== undefined) return yield* this.readTarget(present);
    let candidates = serial === undefined ? nodes : nodes.filter((node) => node.serial === serial);
    if (serial === undefined ? yield* this.hasUnconfigured() : candidates.length === 0) {
      const address = yield* this.search(nodes, products());
      // A search also finds a node that was too quiet for the scan, which only its serial number may name.
      const nodeId = serial === undefined ? UNCONFIGURED : undefined;
      if (address) return { name: `the device with serial number ${address[3]}`, address, nodeId };
      candidates = [];
    }
    const [first, ...others] = candidates.map(({ address }) => address);
    if (first === undefined)
      throw new BusError(
        "silent",
        `no device ${serial === undefined ? "" : `with serial number ${serial} `}is found; one that has neither a node-ID nor Fastscan must be of a built-in model, or like another on the bus`,
      );
    if (others.length > 0)
      throw new UsageError(`several devices answer; choose ${alternatives([first, ...others])} with --node`);
    return yield* this.readTarget(first);
  }

  private *readTarget(nodeId: number): Task<Target> {
    const sdo = this.clients.of(nodeId);
    const address = [
      yield* sdo.unsigned(IdentityEntry.vendorId),
      yield* sdo.unsigned(IdentityEntry.productCode),
      yield* sdo.unsigned(IdentityEntry.revision),
      yield* sdo.unsigned(IdentityEntry.serial),
    ] as const;
    return { name: `node ${nodeId}`, address, nodeId };
  }

  private *hasUnconfigured(): Task<boolean> {
    const [request, limit] = [
      lssRequest(LssCommand.identifyUnconfigured),
      this.link.context.timeLimit(ROLL_CALL_LIMIT),
    ];
    if (yield* this.lss.count([request], LssCommand.identifiedUnconfigured, limit)) return true;
    // CANopenNode's slave knows Fastscan, but not that request.
    return (
      (yield* this.lss.count(
        [lssRequest(LssCommand.fastscan, 0, FASTSCAN_RESTART)],
        LssCommand.identified,
        limit,
      )) > 0
    );
  }

  private *search(nodes: Nodes, builtIn: readonly Product[]): Task<LssAddress | undefined> {
    const products = new Map<string, Product>();
    for (const { vendorId, productCode } of [...builtIn, ...nodes])
      if (vendorId !== null && productCode !== null)
        products.set(`${vendorId} ${productCode}`, { vendorId, productCode });
    function* attempt(search: LssSearch): Task<LssAddress | undefined> {
      let address = yield* search.fastscan();
      for (const product of products.values()) address ??= yield* search.identify(product, nodes);
      return address;
    }
    const { lss, serial } = this;
    try {
      return yield* attempt(new LssSearch(lss, lss.window, serial));
    } catch (error) {
      if (!(error instanceof BusError)) throw error;
      return yield* attempt(new LssSearch(lss, SECOND_ATTEMPT * lss.window, serial));
    }
  }

  /** Unless the new ID is stored, the former is put back, so that no later reset brings a surprise. */
  private *configure(name: string, former: number): Task {
    const { lss } = this;
    let isStoring = false;
    try {
      yield* lss.configureNodeId(name, this.nodeId);
      isStoring = true;
      yield* lss.store(name);
    } catch (error) {
      try {
        yield* lss.configureNodeId(name, former);
        if (isStoring && !isRefusal(error)) yield* lss.store(name);
      } catch (failure) {
        if (!(failure instanceof BusError)) throw failure;
        this.link.context.log.warn(`${name} may have the node-ID ${this.nodeId} after its next reset`);
      }
      throw error;
    }
  }

  /** A boot-up frame may be switched off or lost, so the node is asked. */
  private *awaitBoot(name: string): Task<FoundDevice<number>> {
    const { context } = this.link;
    const [sdo, limit] = [this.clients.of(this.nodeId), context.timeLimit(BOOT_LIMIT)];
    for (const giveUp = context.clock.now() + limit; context.clock.now() < giveUp;)
      if (yield* sdo.probe(IdentityEntry.vendorId, context.timeLimit(BOOT_POLL))) return yield* identify(sdo);
    throw new BusError(
      "silent",
      `${name} has stored the node-ID ${this.nodeId}, but does not answer under it ${within(limit)}; switch it off and on`,
    );
  }
}

function checkFormerId({ name, nodeId }: Target, former: number): void {
  if (nodeId === undefined ? isNodeId(former) : former === nodeId) return;
  throw new BusError(
    "nonsense",
    `${name}: LSS finds the node-ID ${former}, so this may be another device; nothing was changed`,
  );
}
