/** How `vencoder master` prints its results: for a program, or for a person. */
import { bytesToHex, hex } from "../../base/hex.js";
import { printable, readableText } from "../../base/text.js";
import { formatValue, type Value } from "../../base/value.js";
import type { FoundDevice, Sample } from "../../fieldbus/master/api.js";
import type { Difference } from "../../fieldbus/master/survey.js";

/** On a terminal more lines than that are only a blur. */
const SHOWN_EVERY_MS = 100;

export interface Output {
  devices(found: readonly FoundDevice[]): void;
  device(found: FoundDevice): void;
  sample(sample: Sample): void;
  value(value: Value): void;
  position(position: number): void;
  clone(config: string, gaps: readonly string[], runs: boolean): void;
  differences(differences: readonly Difference[], isComplete: boolean): void;
}

type Print = (lines: string) => void;

export class JsonOutput implements Output {
  constructor(private readonly print: Print) {}

  devices(found: readonly FoundDevice[]): void {
    this.json(found);
  }

  device(found: FoundDevice): void {
    this.json(found);
  }

  sample({ timeMs, position, speed, errors }: Sample): void {
    this.json({ timeMs, position, speed: speed && Number(speed.toFixed(3)), errors });
  }

  value(value: Value): void {
    this.json({ value: jsonOf(value) });
  }

  clone(config: string, gaps: readonly string[]): void {
    this.json({ config, gaps });
  }

  differences(differences: readonly Difference[]): void {
    this.json(
      differences.map(({ name, device, model }) => ({ name, device: jsonOf(device), model: jsonOf(model) })),
    );
  }

  position(position: number): void {
    this.json({ position });
  }

  /** JSON leaves the controls from 7Fh on as they are, and a device's text may reach a terminal. */
  private json(result: unknown): void {
    const escaped = (control: string): string => `\\u${hex(control.charCodeAt(0), 4)}`;
    this.print(JSON.stringify(result).replace(/[\x7f-\x9f]/g, escaped));
  }
}

export class TextOutput implements Output {
  private shown = { timeMs: -Infinity, errors: "" };

  constructor(
    private readonly print: Print,
    private readonly isTerminal: boolean,
  ) {}

  devices(found: readonly FoundDevice[]): void {
    const number = (value: number | null): string => (value === null ? "-" : `${hex(value, 4)}h`);
    const rows = found.map(({ address, vendorId, productCode, serial, name }) =>
      [`${address}`, number(vendorId), number(productCode), `${serial ?? "-"}`, name ?? "-"].map(printable),
    );
    this.print(
      rows.length > 0
        ? table([["address", "vendor", "product", "serial", "name"], ...rows])
        : "no device answers",
    );
  }

  device(found: FoundDevice): void {
    this.devices([found]);
  }

  sample({ timeMs, position, speed, errors: list }: Sample): void {
    const errors = printable(list.join(", "));
    if (this.isTerminal && timeMs < this.shown.timeMs + SHOWN_EVERY_MS && errors === this.shown.errors)
      return;
    this.shown = { timeMs, errors };
    const pace = speed === null ? "" : `  speed ${speed.toFixed(1).padStart(7)}`;
    const time = `${(timeMs / 1000).toFixed(3).padStart(8)} s`;
    this.print(`${time}  position ${`${position}`.padStart(10)}${pace}${errors && `  errors: ${errors}`}`);
  }

  value(value: Value): void {
    this.print(textOf(value).split(/\r?\n/).map(printable).join("\n"));
  }

  position(position: number): void {
    this.print(`position ${position}`);
  }

  clone(config: string, _gaps: readonly string[], runs: boolean): void {
    const path = printable(config);
    this.print(
      runs ? `start the twin with: vencoder run --config ${path}` : `${path} must be mended before it runs`,
    );
  }

  differences(differences: readonly Difference[], isComplete: boolean): void {
    const none = isComplete ? "no differences" : "no differences in what could be compared";
    const shown = (value: Value | undefined): string => (value === undefined ? "-" : formatValue(value));
    const rows = differences.map(({ name, device, model }) => [printable(name), shown(device), shown(model)]);
    this.print(rows.length > 0 ? table([["name", "device", "model"], ...rows]) : none);
  }
}

/** A number that a double cannot hold is given as its digits, and bytes in hexadecimal. */
function jsonOf(value: Value | undefined): number | string | null {
  if (value === undefined) return null;
  const isExact =
    typeof value === "number" || (typeof value === "bigint" && Number.isSafeInteger(Number(value)));
  return isExact ? Number(value) : textOf(value);
}

function textOf(value: Value): string {
  if (value instanceof Uint8Array) return bytesToHex(value);
  return typeof value === "string" ? readableText(value) : String(value);
}

function table(rows: readonly (readonly string[])[]): string {
  const widthOf = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  return rows
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(widthOf(column)))
        .join("  ")
        .trimEnd(),
    )
    .join("\n");
}
