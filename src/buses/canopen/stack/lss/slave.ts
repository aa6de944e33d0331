import { byteAt, readUint, writeUint } from "../../../../base/bytes.js";
import { MILLISECOND, Timer } from "../../../../time/clock.js";
import type { Frame } from "../../wire/frame.js";
import { formatFrame } from "../../wire/notation.js";
import type { Capabilities } from "../capabilities.js";
import type { Memory } from "../memory.js";
import {
  BIT_RATES,
  CobId,
  FASTSCAN_RESTART,
  LssCommand,
  LssMode,
  LssResult,
  UNCONFIGURED,
  type LssAddress,
} from "../protocol.js";
import type { NodeContext, Service } from "../service.js";
import { isNodeId, type LayerSettings } from "./layer-settings.js";

export type LssState = "waiting" | "configuration";

interface Command {
  /** The bytes that it uses, its specifier included. */
  readonly length: number;
  readonly only?: LssState;
  serve(request: Uint8Array): void;
}

/** The layer setting services of CiA 305. */
export class LssSlave implements Service {
  state: LssState = "waiting";
  private readonly commands = new Map<number, Command>();
  /** How many frames of a selection or an identification have matched so far. */
  private readonly matched = { selection: 0, identification: 0 };
  private fastscanPart = 0;
  private generation = 0;
  private readonly switchRate: Timer;
  private readonly silence: Timer;

  constructor(
    private readonly node: NodeContext & { reset(scope: "communication"): void },
    private readonly settings: LayerSettings,
    private readonly memory: Memory,
    private readonly address: LssAddress,
    private readonly capabilities: Capabilities["lss"],
  ) {
    this.switchRate = new Timer(node.clock, () => settings.activateBitRate());
    this.silence = new Timer(node.clock, () => {});
    this.defineAddressing();
    this.defineConfiguration();
    if (capabilities.enabled)
      node.inbox.subscribeToCommands((frame) => this.receive(frame)).listenTo(CobId.lssRequest);
  }

  /** Around a change of bit rate the node must send nothing at all. */
  get silent(): boolean {
    return this.silence.running;
  }

  stop(): void {
    this.state = "waiting";
    this.matched.selection = this.matched.identification = this.fastscanPart = 0;
    this.generation++;
    if (this.node.state !== "off") return;
    this.switchRate.stop();
    this.silence.stop();
  }

  private defineAddressing(): void {
    const [vendor, product, revision, serial] = this.address;
    this.commands.set(LssCommand.switchGlobal, {
      length: 2,
      serve: (request) => this.switchGlobal(byteAt(request, 1)),
    });
    const selection = this.address.map((part) => (value: number) => value === part);
    this.defineSequence("selection", LssCommand.switchSelective, selection, () => {
      this.state = "configuration";
      this.reply(LssCommand.selected);
    });
    const identification: ((value: number) => boolean)[] = [
      (value) => value === vendor,
      (value) => value === product,
      (lowest) => lowest <= revision,
      (highest) => highest >= revision,
      (lowest) => lowest <= serial,
      (highest) => highest >= serial,
    ];
    this.defineSequence("identification", LssCommand.identify, identification, () =>
      this.reply(LssCommand.identified),
    );
    this.commands.set(LssCommand.identifyUnconfigured, {
      length: 1,
      serve: () => {
        if (this.unconfigured()) this.reply(LssCommand.identifiedUnconfigured);
      },
    });
    if (this.capabilities.fastscan) {
      this.commands.set(LssCommand.fastscan, {
        length: 8,
        only: "waiting",
        serve: (request) => this.fastscan(request),
      });
    }
  }

  private defineSequence(
    name: keyof typeof this.matched,
    firstCommand: number,
    tests: readonly ((value: number) => boolean)[],
    complete: () => void,
  ): void {
    tests.forEach((test, step) => {
      const serve = (request: Uint8Array): void => {
        const inTurn = step === 0 || this.matched[name] === step;
        this.matched[name] = inTurn && test(readUint(request, 1, 4)) ? step + 1 : 0;
        if (this.matched[name] === tests.length) complete();
      };
      this.commands.set(firstCommand + step, {
        length: 5,
        only: name === "selection" ? "waiting" : undefined,
        serve,
      });
    });
  }

  private defineConfiguration(): void {
    const define = (specifier: number, length: number, serve: Command["serve"]): void => {
      this.commands.set(specifier, { length, only: "configuration", serve });
    };
    define(LssCommand.configureNodeId, 2, (request) => this.configureNodeId(byteAt(request, 1)));
    define(LssCommand.configureBitTiming, 3, (request) =>
      this.configureBitTiming(byteAt(request, 1), byteAt(request, 2)),
    );
    define(LssCommand.activateBitTiming, 3, (request) =>
      this.activateBitTiming(readUint(request, 1, 2) * MILLISECOND),
    );
    define(LssCommand.store, 1, () => this.store());
    define(LssCommand.inquireNodeId, 1, () => this.reply(LssCommand.inquireNodeId, this.node.nodeId));
    this.address.forEach((part, i) => {
      define(LssCommand.inquireAddress + i, 1, () => this.reply(LssCommand.inquireAddress + i, part));
    });
  }

  private receive(frame: Frame): void {
    const { data, remote } = frame;
    const command = this.commands.get(byteAt(data, 0));
    if (remote || !command || (command.only ?? this.state) !== this.state) return;
    if (data.length < 8)
      this.node.log.warn("an LSS request is shorter than 8 bytes", { frame: formatFrame(frame) });
    if (data.length >= command.length) command.serve(data);
  }

  private switchGlobal(mode: number): void {
    if (mode === LssMode.configuration) this.state = "configuration";
    if (mode !== LssMode.waiting) return;
    this.state = "waiting";
    const gotAnId = this.node.nodeId === UNCONFIGURED && this.settings.pendingNodeId !== UNCONFIGURED;
    if (gotAnId && (this.settings.nodeIdIsStored || !this.capabilities.startsOnlyWhenStored)) {
      this.node.reset("communication");
    }
  }

  private configureNodeId(nodeId: number): void {
    if (isNodeId(nodeId)) this.settings.pendingNodeId = nodeId;
    this.reply(LssCommand.configureNodeId, isNodeId(nodeId) ? LssResult.ok : LssResult.unsupported);
  }

  private configureBitTiming(table: number, tableIndex: number): void {
    const rate =
      table === 0
        ? this.capabilities.bitRates.find((offered) => offered === BIT_RATES[tableIndex])
        : undefined;
    if (rate) this.settings.pendingBitRate = rate;
    this.reply(LssCommand.configureBitTiming, rate ? LssResult.ok : LssResult.unsupported);
  }

  private activateBitTiming(delay: number): void {
    this.switchRate.startIn(delay);
    this.silence.startIn(2 * delay);
  }

  private store(): void {
    const { generation } = this;
    this.memory.commit(this.settings.changes(), (abort) => {
      if (generation === this.generation)
        this.reply(LssCommand.store, abort ? LssResult.storageFailed : LssResult.ok);
    });
  }

  /** The master guesses each part of the address from the top bit down, and hears whether anyone matches. */
  private fastscan(request: Uint8Array): void {
    if (!this.unconfigured()) return;
    const [lowestBit, part, nextPart] = [byteAt(request, 5), byteAt(request, 6), byteAt(request, 7)];
    if (lowestBit === FASTSCAN_RESTART) {
      this.fastscanPart = 0;
      return this.reply(LssCommand.identified);
    }
    if (lowestBit > 31 || part !== this.fastscanPart || nextPart >= this.address.length) return;
    if ((readUint(request, 1, 4) ^ (this.address[part] ?? 0)) >>> lowestBit !== 0) return;
    this.fastscanPart = nextPart;
    if (lowestBit === 0 && nextPart < part) this.state = "configuration";
    this.reply(LssCommand.identified);
  }

  private unconfigured(): boolean {
    return this.node.nodeId === UNCONFIGURED && this.settings.pendingNodeId === UNCONFIGURED;
  }

  private reply(specifier: number, value = 0): void {
    const data = new Uint8Array(8);
    data[0] = specifier;
    writeUint(data, 1, 4, value);
    this.node.send({ id: CobId.lssResponse, data }, "lss");
  }
}
