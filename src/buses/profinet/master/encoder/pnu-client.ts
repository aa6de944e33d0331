import { ByteReader } from "../../../../base/byte-reader.js";
import { ByteWriter } from "../../../../base/byte-writer.js";
import { hex } from "../../../../base/hex.js";
import { sequence } from "../../../../base/math.js";
import { MILLISECOND, SECOND } from "../../../../time/clock.js";
import { sleep, type Task } from "../../../../time/task.js";
import { describePnuError, type PnuValues } from "../../description/pnu-message.js";
import { Asks, FAILED, Format, FORMAT_SIZES, PARAMETER_ACCESS, VALUE } from "../../description/profidrive.js";
import type { Place } from "../../stack/application.js";
import { Cause } from "../../stack/status.js";
import { asBytes, type RecordAccess } from "../controller/records.js";
import { hasCause } from "../controller/relation.js";
import type { Callee } from "../controller/rpc-caller.js";
import type { Step } from "../controller/step.js";

/** Heidenhain's PNU 974 states so long a latency. */
const RESPONSE_TIME = 10 * SECOND;
const POLL_TIME = 20 * MILLISECOND;
/** TR's table 1 allows no other. Heidenhain's examples have both 0 (7.5) and 1 (7.3.3). */
const AXIS = 0;

/** PROFIdrive's base mode parameter access. The device holds one response, so its callers take turns. */
export class PnuClient {
  private reference = 0;

  constructor(
    private readonly callee: Callee,
    private readonly records: RecordAccess,
    private readonly place: Place,
  ) {}

  /** 0 elements asks for a simple value, or a whole string. */
  *read(number: number, subIndex = 0, elements = 0): Task<PnuValues> {
    const step = this.callee.step(`read of PNU ${number}`);
    const response = yield* this.exchange(
      step,
      Asks.read,
      new ByteWriter().u8(VALUE, elements).u16(number, subIndex),
    );
    const [format, count] = step.decode(() => [response.u8(), response.u8()] as const);
    const size = FORMAT_SIZES.get(format);
    if (!size || (size > 1 ? count !== Math.max(1, elements) : count < elements))
      throw step.error("nonsense", `its response has ${count} values of format ${hex(format, 2)}h`);
    return { format, size, values: step.decode(() => sequence(1, count).map(() => response.bigint(size))) };
  }

  /** `like` is what a read of it gave, so that the device gets its own format. */
  *write(number: number, like: PnuValues, value: bigint, subIndex?: number): Task {
    const request = new ByteWriter()
      .u8(VALUE, subIndex === undefined ? 0 : 1)
      .u16(number, subIndex ?? 0)
      .u8(like.format, 1)
      .integers(like.size, [value])
      .align(2);
    yield* this.exchange(this.callee.step(`write of PNU ${number}`), Asks.write, request);
  }

  private *exchange(step: Step, asks: number, parameter: ByteWriter): Task<ByteReader> {
    const reference = (this.reference = (this.reference % 0xff) + 1);
    const request = new ByteWriter().u8(reference, asks, AXIS, 1).bytes(parameter.finish());
    yield* this.records.write(this.place, PARAMETER_ACCESS, request.finish());
    const response = new ByteReader(yield* this.response(step));
    return step.decode(() => {
      const [mirrored, outcome] = [response.u8(), response.u8()];
      if (mirrored !== reference || (outcome & ~FAILED) !== asks)
        throw step.error("nonsense", "its response is for another request");
      response.skip(2);
      if (!(outcome & FAILED)) return response;
      if (response.u8() !== Format.error) throw step.error("nonsense", "its refusal has no error number");
      const code = response.skip(1).u16();
      throw step.error("refused", `refused with ${describePnuError(code)}`, code);
    });
  }

  /** Until the response is ready, the read is refused as a state conflict. */
  private *response(step: Step): Task<Uint8Array> {
    const { clock } = this.callee.context;
    const limit = this.callee.context.timeLimit(RESPONSE_TIME);
    for (const deadline = clock.now() + limit; clock.now() < deadline; yield* sleep(clock, POLL_TIME)) {
      try {
        return yield* this.records.read(this.place, PARAMETER_ACCESS, asBytes);
      } catch (error) {
        if (!hasCause(error, Cause.stateConflict)) throw error;
      }
    }
    throw step.silence(limit, "no response");
  }
}
