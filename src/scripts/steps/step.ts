/** A step as the runner knows it: what any bus's step is, and what the language's own have besides. */
import type { Words } from "../../base/words.js";
import type { RowStep } from "../../fieldbus/script/row.js";
import type { Action, StepContext } from "../../fieldbus/script/step.js";
import type { Variables } from "../../fieldbus/script/variables.js";
import type { Micros } from "../../time/clock.js";
import type { Bench, Means } from "../controller/bench.js";
import type { Connections } from "../runner/connections.js";
import type { Conversation } from "../runner/conversation.js";
import type { Sought } from "../runner/search.js";
import type { Subject } from "../subject.js";
import type { Line } from "../syntax/lines.js";

export interface RunContext extends StepContext {
  readonly subject: Subject;
  readonly conversation: Conversation;
  readonly connections: Connections;
  readonly bench: Bench | undefined;
  /** The step is only a condition of its case. */
  readonly isCondition: boolean;
  /** What the steps after this one may still find among the frames that pass now. */
  readonly expectedNext: () => Sought[];
}

export interface ScriptAction extends Action<RunContext> {
  /** Unless it says otherwise here, a step checks something. A frame that is sent must be found in a recording. */
  readonly checks?: "nothing" | "only in a recording";
  /** It needs no way to its node's wire. */
  readonly isOffWire?: boolean;
  /** It needs the frames to be decoded, always or only where no master answers for it. */
  readonly observes?: "always" | "in a recording";
  /** The steering command, with its variables as they are written. */
  readonly command?: string;
  /** What the simulator is told of a command or a `>`. */
  readonly rowStep?: (variables: Variables) => RowStep;
  /** What it waits for, if that may be among the frames that came during the steps before it. */
  readonly sought?: (variables: Variables, subject: Subject) => Sought;
  /** All that a `let` does, so that a pattern behind it can be sought ahead. */
  readonly assign?: (variables: Variables) => void;
  /** The frames before it still count after it. */
  readonly keepsFrames?: boolean;
  readonly isWait?: boolean;
  /** The steps behind it put the device back, and so run after a failure too. */
  readonly isFinally?: boolean;
  /** It sets a parameter, which no reset between the cases takes back, even if it is not stored. */
  readonly setsParameter?: boolean;
  /** It is about the user's controller. This names the evidence that it needs, if the run lacks that. */
  readonly needsOfBench?: (means: Means) => string | false;
  readonly needsBaseline?: boolean;
  /** What it looks for in the controller's output. */
  readonly phrase?: string;
  /** Its pattern, as it is written and as frames are spelt, and what it does with such frames. */
  readonly pattern?: {
    readonly source: string;
    readonly text: string;
    readonly use: "send" | "count" | "find";
  };
}

export type StepTable = Readonly<
  Record<string, (words: Words, known: Variables, subject: Subject) => ScriptAction>
>;

export interface Step extends Line {
  readonly action: ScriptAction;
  readonly subject: Subject;
  /** How long it waits for a frame, unless it says so itself. */
  readonly timeout: Micros;
  /** It is a condition of its case, which is not run on a device that answers otherwise. */
  readonly need?: { readonly reason: string | undefined };
}
