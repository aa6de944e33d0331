/** Shows a passive master as the library has it: with a promise in place of each task. */
import { parseSettings } from "../base/setting.js";
import type { BusKind } from "../fieldbus/kind.js";
import { onlyDevice, type Master } from "../fieldbus/master/master.js";
import { CONNECT_SETTINGS } from "../fieldbus/master/settings.js";
import type { Task } from "../time/task.js";
import type { TaskRunner } from "../time/task-runner.js";

interface Extras {
  /** That of every device. Without one, each is recognised by its identity. */
  readonly description?: unknown;
  /** `connect` first waits for this. */
  readonly ready?: Task;
  /** In place of the master's own. */
  readonly close?: () => Promise<void>;
}

export function facadeOf(
  master: Master,
  kind: BusKind,
  runner: TaskRunner,
  { description, ready, close }: Extras = {},
): object {
  function* connect(address?: number | string, options: unknown = {}): Task<object> {
    const checked = parseSettings(options, { ...CONNECT_SETTINGS, ...kind.connection });
    if (ready) yield* ready;
    return yield* master.connect(address ?? (yield* onlyDevice(master)), checked, description);
  }
  return withPromises(master, runner, { connect, ...(close && { close }) });
}

/** So no operation is written twice, once as a task and once as a promise. */
function withPromises(passive: object, runner: TaskRunner, overrides: object = {}): object {
  return new Proxy(passive, {
    get(target, key): unknown {
      const member: unknown = Reflect.get(Object.hasOwn(overrides, key) ? overrides : target, key);
      if (typeof member !== "function" || key === "constructor") return member;
      return (...args: unknown[]): unknown => {
        const result: unknown = member.apply(target, args);
        return isTask(result) ? runner.complete(shown(result, runner)) : result;
      };
    },
  });
}

/** A result that can be disconnected is a connection, whose operations are tasks too. */
function* shown(task: Task<unknown>, runner: TaskRunner): Task<unknown> {
  const result = yield* task;
  return result instanceof Object && "disconnect" in result ? withPromises(result, runner) : result;
}

function isTask(value: unknown): value is Task<unknown> {
  return Object.prototype.toString.call(value) === "[object Generator]";
}
