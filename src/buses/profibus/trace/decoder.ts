/** PROFIBUS-DP in words, from its frames alone. This part pairs requests with answers. */
import { sameBytes } from "../../../base/bytes.js";
import { remember } from "../../../base/collections.js";
import { bytesToHex, hex } from "../../../base/hex.js";
import { plural } from "../../../base/text.js";
import type { KnownDevices, Meaning, NodeAddress, Observation, Problem } from "../../../fieldbus/trace.js";
import { Findings } from "../../../fieldbus/tracing/findings.js";
import type { IdentifyingDecoder } from "../../../fieldbus/tracing/summary.js";
import type { TraceEntry } from "../../../fieldbus/view.js";
import type { Micros } from "../../../time/clock.js";
import type { SlaveDescription } from "../description/declaration.js";
import { FrameControl, RequestFunction, ResponseFunction, Sap, serviceName } from "../stack/protocol.js";
import { BROADCAST, frameAt, IS_REQUEST, type Telegram } from "../wire/frame.js";
import { SlaveWatch } from "./slave-watch.js";
import { tellGlobalControl, tellIdentifiers } from "./words.js";

const MOST_REPEATED = 1024;
const FDL_STATUS = "FDL status";
const NO_DATA = new Uint8Array();

interface Transaction {
  readonly request: Telegram;
  readonly bytes: Uint8Array;
  readonly retries: number;
  /** What the slave has answered, to this request or to the one that it repeats. */
  answer: Uint8Array | undefined;
}

const functionOf = ({ control }: Telegram): number => control & FrameControl.function;
const isStatus = (request: Telegram): boolean => functionOf(request) === RequestFunction.fdlStatus;

export class DpDecoder implements IdentifyingDecoder<Uint8Array> {
  private readonly findings: Findings;
  private readonly slaves = new Map<number, SlaveWatch>();
  /** The latest with each slave. */
  private readonly transactions = new Map<number, Transaction>();
  /** The line carries one request at a time. */
  private open: Transaction | undefined;
  /** What each cyclic service said last, by its sender and receiver. */
  private readonly said = new Map<string, string>();
  private now: Micros | undefined;

  /** @param models Those that are recognised by their ident number. */
  constructor(
    private readonly known: KnownDevices<SlaveDescription>,
    private readonly models: readonly SlaveDescription[],
    observe?: (observation: Observation) => void,
  ) {
    this.findings = new Findings(observe);
  }

  decode(bytes: Uint8Array, time: Micros | undefined): Meaning {
    const found = frameAt(bytes);
    this.now = time;
    if (!found.frame) return this.noise(bytes, found.flaw ?? (found.incomplete && "it is cut short"));
    if (found.size < bytes.length) return this.noise(bytes, "further bytes follow its end");
    const { frame } = found;
    if (frame.kind === "acknowledgement") return this.acknowledgement(bytes);
    if (frame.kind === "telegram")
      return frame.control & IS_REQUEST ? this.request(frame, bytes) : this.answer(frame, bytes);
    this.giveUp();
    const text = `from master ${frame.source} to ${frame.destination}`;
    return this.cyclic(text, { service: "token", text, tone: "background" });
  }

  takeProblems(): readonly Problem[] {
    return this.findings.takeProblems();
  }

  skipGap(): void {
    this.open = undefined;
    this.transactions.clear();
    for (const slave of this.slaves.values()) slave.skipGap();
  }

  finish(): void {
    this.giveUp(" before the trace ended");
    for (const slave of this.slaves.values()) slave.finish(this.now);
  }

  devices(): ReadonlyMap<NodeAddress, string> {
    return new Map(
      [...this.slaves].flatMap(([node, slave]) => (slave.isHeard ? [[node, slave.identity]] : [])),
    );
  }

  private noise(
    bytes: Uint8Array,
    flaw = "expected 10h, 68h, A2h, DCh or E5h to begin one, and 16h at its end",
  ): Meaning {
    const request = this.open?.request;
    this.open = undefined;
    this.findings.problem(request?.destination, request ? "an answer is damaged" : "bytes are no frame");
    if (request) this.slaveAt(request.destination).fail("its answers are damaged");
    return { service: "noise", text: `${plural(bytes.length, "byte")} of no frame: ${flaw}`, tone: "bad" };
  }

  /** A master asks for the status of every address, so silence there is no problem. */
  private giveUp(when = ""): void {
    const request = this.open?.request;
    this.open = undefined;
    if (!request || isStatus(request)) return;
    this.findings.problem(request.destination, `${serviceName(request.destinationSap)} got no answer${when}`);
    this.slaveAt(request.destination).fail("it does not answer");
  }

  private request(request: Telegram, bytes: Uint8Array): Meaning {
    const { source, destination, destinationSap: sap } = request;
    const node = destination === BROADCAST ? undefined : destination;
    const route = `from master ${source}${node === undefined ? " to all" : ""}`;
    this.giveUp();
    for (const slave of node === undefined ? this.slaves.values() : [this.slaveAt(node)])
      slave.request(source, this.now);
    const retries = this.begin(request, bytes);
    const key = `${source} ${destination} ${sap} ${functionOf(request)}`;
    if (isStatus(request))
      return this.cyclic(key, { service: FDL_STATUS, node, text: route, tone: "background" });
    const details = this.tellRequest(request);
    const text = `${route}${retries > 0 ? `, retry ${retries}` : ""}${details && `: ${details}`}`;
    const meaning = { service: serviceName(sap), node, text };
    if (retries > 0) return { ...meaning, tone: "bad" };
    if (sap === undefined) return this.cyclic(key, meaning);
    if (sap === Sap.Set_Prm) this.said.clear();
    return sap === Sap.Global_Control
      ? this.cyclic(key, { ...meaning, tone: "service" })
      : { ...meaning, tone: "service" };
  }

  /** Gives the number of the retry. One has the bytes of the request before it, and so its frame count bit. */
  private begin(request: Telegram, bytes: Uint8Array): number {
    const { control, destination } = request;
    const code = functionOf(request);
    if (destination === BROADCAST || code === RequestFunction.sdnLow || code === RequestFunction.sdnHigh)
      return 0;
    const last = this.transactions.get(destination);
    const isRetry =
      last &&
      !isStatus(request) &&
      sameBytes(last.bytes, bytes) &&
      (control & FrameControl.fcv || !last.answer);
    this.open = {
      request,
      bytes,
      retries: isRetry ? last.retries + 1 : 0,
      answer: isRetry ? last.answer : undefined,
    };
    if (!isStatus(request)) this.transactions.set(destination, this.open);
    if (isRetry && last.answer)
      this.findings.problem(destination, "the master repeats a request that was answered");
    return this.open.retries;
  }

  private tellRequest({ destination, destinationSap: sap, data }: Telegram): string {
    if (sap === Sap.Global_Control) return tellGlobalControl(data);
    if (sap === Sap.Chk_Cfg) return tellIdentifiers(data);
    if (sap === Sap.Set_Prm) return this.slaveAt(destination).tellSetPrm(data);
    return sap === undefined ? this.slaveAt(destination).tellOutputs(data) : bytesToHex(data);
  }

  /** The short acknowledgement has no addresses, so it is an empty answer to the open request. */
  private acknowledgement(bytes: Uint8Array): Meaning {
    if (!this.open)
      return { service: "acknowledgement", text: "of a request that is not in the trace", tone: "service" };
    const { source: destination, destination: source, destinationSap: sourceSap } = this.open.request;
    return this.answer(
      { source, destination, sourceSap, control: ResponseFunction.dataLow, data: NO_DATA },
      bytes,
    );
  }

  private answer(answer: Telegram, bytes: Uint8Array): Meaning {
    const { source: node, destination: master, data } = answer;
    const [slave, code, transaction] = [this.slaveAt(node), functionOf(answer), this.close(answer)];
    const request = transaction?.request;
    const isNews = !transaction?.answer || !sameBytes(transaction.answer, bytes);
    const key = `${node} ${master} answer ${code === ResponseFunction.ok}`;
    if (transaction) transaction.answer = bytes;
    if (request ? isStatus(request) : code === ResponseFunction.ok) {
      slave.isHeard = true;
      return this.cyclic(key, { service: FDL_STATUS, node, text: "is there", tone: "background" });
    }
    slave.answer();
    const sap = request ? request.destinationSap : answer.sourceSap;
    const service = request || data.length > 0 ? serviceName(sap) : "a request";
    if (
      code !== ResponseFunction.ok &&
      code !== ResponseFunction.dataLow &&
      code !== ResponseFunction.dataHigh
    ) {
      const text =
        code === ResponseFunction.noService ? "is refused" : `fails with the function code ${hex(code, 1)}h`;
      this.findings.problem(node, `${service} ${text}`);
      if (request && sap === undefined && code === ResponseFunction.noService) slave.refuseExchange(master);
      return { service, node, text, tone: "bad" };
    }
    const meaning = { service, node, ...tellAnswer(slave, sap, answer) };
    if (isNews) follow(slave, sap, request, answer);
    return sap === undefined ? this.cyclic(key, meaning) : meaning;
  }

  /** Gives the open transaction, if this is its answer. */
  private close({ source, destination, sourceSap, data }: Telegram): Transaction | undefined {
    const { open } = this;
    if (open?.request.destination !== source || open.request.source !== destination) return undefined;
    if (data.length > 0 && (isStatus(open.request) || sourceSap !== open.request.destinationSap))
      return undefined;
    this.open = undefined;
    return open;
  }

  private cyclic(key: string, meaning: Meaning): Meaning {
    if (this.said.get(key) === meaning.text) return { ...meaning, isRepeat: true };
    remember(this.said, key, meaning.text, MOST_REPEATED);
    return meaning;
  }

  private slaveAt(address: number): SlaveWatch {
    const { known, models, slaves } = this;
    let slave = slaves.get(address);
    if (slave) return slave;
    slave = new SlaveWatch(
      address,
      this.findings,
      (ident) => known.nodes?.get(address) ?? models.find((model) => model.ident === ident) ?? known.others,
    );
    slaves.set(address, slave);
    return slave;
  }
}

function tellAnswer(slave: SlaveWatch, sap: number | undefined, answer: Telegram): TraceEntry {
  const { data } = answer;
  if (sap === undefined) {
    const waits = functionOf(answer) === ResponseFunction.dataHigh ? "; diagnosis waits" : "";
    return { text: `gives ${slave.tellInputs(data)}${waits}` };
  }
  if (sap === Sap.Slave_Diag) {
    const { text, tone } = slave.tellDiagnosis(data);
    return { text: `gives ${text}`, tone };
  }
  if (data.length === 0) return { text: "is acknowledged", tone: "service" };
  const contents =
    sap === Sap.Get_Cfg
      ? tellIdentifiers(data)
      : sap === Sap.Rd_Inp
        ? slave.tellInputs(data)
        : bytesToHex(data);
  return { text: `gives ${contents}`, tone: "service" };
}

function follow(
  slave: SlaveWatch,
  sap: number | undefined,
  request: Telegram | undefined,
  answer: Telegram,
): void {
  const { destination: master, data } = answer;
  if (sap === undefined)
    slave.exchange(master, request?.data, data, functionOf(answer) === ResponseFunction.dataHigh);
  else if (sap === Sap.Slave_Diag) slave.diagnosis(master, data);
  else if (sap === Sap.Get_Cfg) slave.getCfg(data);
  else if (sap === Sap.Rd_Inp) slave.read("inputs", data);
  else if (sap === Sap.Rd_Outp) slave.read("outputs", data);
  else if (sap === Sap.Set_Prm && request) slave.setPrm(master, request.data);
  else if (sap === Sap.Chk_Cfg && request) slave.chkCfg(master, request.data);
}
