export type LogFields = Readonly<Record<string, unknown>>;

/** Messages are constant and details go in the fields, so that repeats can be recognised and limited. */
export interface Log {
  info(message: string, fields?: LogFields): void;
  warn(message: string, fields?: LogFields): void;
}

export const silentLog: Log = { info() {}, warn() {} };

export function withFields(log: Log, common: LogFields): Log {
  return {
    info: (message, fields) => log.info(message, { ...common, ...fields }),
    warn: (message, fields) => log.warn(message, { ...common, ...fields }),
  };
}
