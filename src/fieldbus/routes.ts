/** What a bus adds to the HTTP API. A route reaches a node only through the bus's master, as frames on the wire. */
import { at } from "../base/errors.js";
import { parseChoice } from "../base/parse.js";
import type { Task } from "../time/task.js";
import type { MasterRow } from "./view.js";

export type Fields = Readonly<Record<string, unknown>>;

/** All that a route gets of its node. */
export interface RouteTarget<M, Description> {
  readonly master: M;
  readonly address: number | string;
  readonly description: Description;
}

export interface NodeRoute<M, Description> {
  /** The field for which a body of plain text stands. */
  readonly textField: string;
  serve(fields: Fields, target: RouteTarget<M, Description>): Task<object>;
}

/** Serves the buttons of the panel. `press` returns the text to show, or throws. */
export function buttonRoute<M, Description>(
  rows: readonly MasterRow[],
  press: (action: string, fields: Fields, target: RouteTarget<M, Description>) => Task<string>,
): NodeRoute<M, Description> {
  const actions = rows.flatMap(({ buttons }) => buttons.map(({ action }) => action));
  return {
    textField: "action",
    *serve(fields, target) {
      const action = at("action", () => parseChoice(fields.action, actions));
      return { output: yield* press(action, fields, target) };
    },
  };
}
