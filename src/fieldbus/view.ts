/** How a bus shows itself in the panel and in a trace. It is plain data, so that the page knows no bus. */

export interface TraceEntry {
  /** In the bus's notation. An entry without one points out a problem. */
  readonly frame?: string;
  readonly text: string;
  /** A refusal or an alarm; a request or its answer; what a sound bus repeats all day. */
  readonly tone?: "bad" | "service" | "background";
}

/** A row of the panel's small master. A button sends its action, and the fields of its row. */
export interface MasterRow {
  readonly id: string;
  readonly fields?: readonly { readonly name: string; readonly label: string; readonly value: string }[];
  readonly buttons: readonly { readonly action: string; readonly label: string }[];
}

export interface PanelLayout {
  /** As the device labels them. */
  readonly leds: { readonly device: string; readonly network: string };
  readonly table: { readonly title: string; readonly key: string; readonly examples: string };
  /** The first button is the one for a newcomer. */
  readonly master: readonly MasterRow[];
  /** What a download of the trace is called. */
  readonly traceFile: string;
}
