import { ByteReader } from "../../../../base/byte-reader.js";
import { joined } from "../../../../base/byte-writer.js";
import { BusError, isRefusal } from "../../../../fieldbus/master/error.js";
import { SECOND } from "../../../../time/clock.js";
import type { Task } from "../../../../time/task.js";
import { BlockType, readBlocks, type Block, type Uuid } from "../../stack/blocks.js";
import { controlBlock, ControlCommand } from "../../stack/relation.js";
import { Operation } from "../../stack/rpc/packet.js";
import { Cause } from "../../stack/status.js";
import { arBlock, SESSION_KEY } from "./connect-blocks.js";
import { RecordAccess } from "./records.js";
import { RpcCaller, type Callee } from "./rpc-caller.js";
import { attempt } from "./step.js";

/** For so long a device keeps a connection on which nothing comes, during the start-up or for device access. */
const ACTIVITY_TIMEOUT = { io: 20 * SECOND, access: 5 * SECOND };

export const hasCause = (error: unknown, cause: number): boolean =>
  error instanceof BusError && ((error.code ?? 0) & 0xff_ffff) === cause;

/** The calls of one application relation (AR), from Connect to Release. */
export class Relation {
  readonly uuid: Uuid;
  readonly records: RecordAccess;
  private readonly caller: RpcCaller;
  /** `asked` means that the device may have taken the connection, although it has not said so. */
  private state: "none" | "asked" | "open" = "none";

  constructor(private readonly callee: Callee) {
    this.uuid = callee.context.link.newUuid();
    this.caller = new RpcCaller(callee);
    this.records = new RecordAccess(callee, () => this.caller, this.uuid);
  }

  /** Without further blocks the connection is for device access. It gives the blocks of the answer. */
  *connect(ioBlocks: readonly Uint8Array[] = []): Task<Block[]> {
    const { context } = this.callee;
    const [step, kind] = [this.callee.step("Connect"), ioBlocks.length > 0 ? "io" : "access"] as const;
    const first = arBlock(kind, this.uuid, context.link.mac, context.timeLimit(ACTIVITY_TIMEOUT[kind]));
    this.state = "asked";
    try {
      const answer = yield* this.caller.call(step, Operation.connect, joined([first, ...ioBlocks]));
      this.state = "open";
      return step.decode(() => readBlocks(new ByteReader(answer)));
    } catch (error) {
      if (!isRefusal(error)) throw error;
      this.state = "none";
      if (!hasCause(error, Cause.noRoomForConnection)) throw error;
      throw step.error("busy", "it has no room for a connection, as another controller has one", error.code);
    }
  }

  *endParameters(): Task {
    yield* this.caller.call(
      this.callee.step("PrmEnd"),
      Operation.control,
      this.control(BlockType.prmEnd, ControlCommand.prmEnd),
    );
  }

  /** It never fails, as a device that misses it drops the connection by its own timeout. */
  *release(): Task {
    if (this.state === "none") return;
    const request = this.control(BlockType.release, ControlCommand.release);
    yield* attempt(
      this.caller.call(
        this.callee.step("Release"),
        Operation.release,
        request,
        this.state === "open" ? 2 : 1,
      ),
    );
    this.forget();
  }

  /** For a connection that has ended without a Release. */
  forget(): void {
    this.state = "none";
  }

  private control(type: number, command: number): Uint8Array {
    return controlBlock(type, { uuid: this.uuid, sessionKey: SESSION_KEY }, command);
  }
}
