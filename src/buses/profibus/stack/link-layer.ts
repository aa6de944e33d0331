import { ACKNOWLEDGEMENT, BROADCAST, encode, type Telegram } from "../wire/frame.js";
import { ResponseFunction, RequestFunction, FrameControl, Sap } from "./protocol.js";
import type { Slave } from "./slave.js";

const NO_DATA = new Uint8Array();

/** The slave's side of the data link: which requests get an answer, and what a repeated one gets. */
export class LinkLayer {
  private last:
    { readonly master: number; readonly frameCount: number; readonly answer?: Uint8Array } | undefined;

  constructor(private readonly slave: Slave) {
    // A master that comes back with the same frame count must not get positions from before.
    slave.onWatchdog = () => this.forget();
  }

  forget(): void {
    this.last = undefined;
  }

  answer(request: Telegram): Uint8Array | undefined {
    const service = request.control & FrameControl.function;
    const wantsAnswer = service !== RequestFunction.sdnLow && service !== RequestFunction.sdnHigh;
    const isControl = !wantsAnswer && request.destinationSap === Sap.Global_Control;
    if (request.destination === BROADCAST && !isControl) return undefined;
    if (isControl) this.slave.serve(request);
    const answer = wantsAnswer ? this.answerOnce(request) : undefined;
    this.slave.heardFrom(request.source);
    return answer;
  }

  /** A master that missed the answer asks again with the same frame count bit. Nothing is carried out twice. */
  private answerOnce(request: Telegram): Uint8Array | undefined {
    const { source: master, control } = request;
    const frameCount = control & FrameControl.fcb;
    const { last } = this;
    if (control & FrameControl.fcv && last?.master === master && last.frameCount === frameCount)
      return last.answer;
    const answer = this.carryOut(request);
    if (control & (FrameControl.fcb | FrameControl.fcv)) this.last = { master, frameCount, answer };
    return answer;
  }

  private carryOut(request: Telegram): Uint8Array | undefined {
    const { source: destination, destination: source } = request;
    const service = request.control & FrameControl.function;
    if (service === RequestFunction.fdlStatus)
      return encode({ destination, source, control: ResponseFunction.ok, data: NO_DATA });
    const outcome =
      service === RequestFunction.srdLow || service === RequestFunction.srdHigh
        ? this.slave.serve(request)
        : "refused";
    if (outcome === "silent") return undefined;
    if (outcome === "refused")
      return encode({ destination, source, control: ResponseFunction.noService, data: NO_DATA });
    if (outcome === "taken" || outcome.data.length === 0) return ACKNOWLEDGEMENT.slice();
    return encode({
      destination,
      source,
      control: outcome.diagnosisWaits ? ResponseFunction.dataHigh : ResponseFunction.dataLow,
      destinationSap: request.sourceSap,
      sourceSap: request.destinationSap,
      data: outcome.data,
    });
  }
}
