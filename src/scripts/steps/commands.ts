import { formatValue } from "../../base/value.js";
import type { Variables } from "../../fieldbus/script/variables.js";
import type { Language } from "../../simulation/language.js";
import type { ScriptAction } from "./step.js";

/** A steering command. It is played in a row with its neighbours, and never by itself. */
export function readCommand(command: string, known: Variables, language: Language): ScriptAction {
  language.read(withValues(command, known));
  return {
    command,
    checks: "nothing",
    isOffWire: true,
    rowStep: (variables) => ({ command: withValues(command, variables) }),
    run() {
      throw new Error("a command is played in a row");
    },
  };
}

/** While the script is read, 1 stands for a value that is yet to come. */
export function withValues(text: string, variables: Variables): string {
  return text.replace(/\$\w+/g, (name) => {
    const found = variables.get(name.toUpperCase());
    const { value = 1 } = found ?? { value: name };
    return typeof value === "string" ? value : formatValue(value);
  });
}
