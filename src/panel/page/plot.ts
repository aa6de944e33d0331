import uPlot from "uplot";
import { byId } from "./dom.js";

const SPAN_SECONDS = 20;

const colour = (name: string) => (): string => getComputedStyle(document.body).getPropertyValue(`--${name}`);

/** Position and speed over the last seconds. */
export class Plot {
  private samples: (readonly [time: number, position: number, speed: number])[] = [];
  private readonly chart: uPlot;
  private frame = 0;

  constructor() {
    const host = byId("plot");
    const axis = (stroke: string): uPlot.Axis => ({
      stroke: colour(stroke),
      grid: { stroke: colour("sunk"), width: 1 },
      ticks: { show: false },
    });
    const size = (_chart: uPlot, labels: string[] | null): number =>
      18 + 7 * Math.max(3, ...(labels ?? []).map(({ length }) => length));
    // A flat line gets some room, and speed always shows its zero.
    const padded = (low: number, high: number): uPlot.Range.MinMax => [
      low - ((high - low) / 10 || 1),
      high + ((high - low) / 10 || 1),
    ];
    const options: uPlot.Options = {
      width: host.clientWidth,
      height: host.clientHeight,
      legend: { show: false },
      cursor: { show: false },
      scales: {
        x: { time: false, range: [-SPAN_SECONDS, 0] },
        steps: { range: (_chart, low, high) => padded(low, high) },
        speed: { range: (_chart, low, high) => padded(Math.min(0, low), Math.max(0, high)) },
      },
      axes: [
        { ...axis("quiet"), size: 26, values: (_chart, ticks) => ticks.map((seconds) => `${seconds} s`) },
        { ...axis("accent"), scale: "steps", size },
        { ...axis("second"), scale: "speed", size, side: 1, grid: { show: false } },
      ],
      series: [
        {},
        { scale: "steps", stroke: colour("accent"), width: 2, pxAlign: 0, points: { show: false } },
        { scale: "speed", stroke: colour("second"), width: 1.5, pxAlign: 0, points: { show: false } },
      ],
    };
    this.chart = new uPlot(options, [[], [], []], host);
    new ResizeObserver(() =>
      this.chart.setSize({ width: host.clientWidth, height: host.clientHeight }),
    ).observe(host);
  }

  clear(): void {
    this.samples = [];
  }

  add(timeMs: number, position: number, speed: number): void {
    const now = timeMs / 1000;
    this.samples = [
      ...this.samples.filter(([time]) => time <= now && time > now - SPAN_SECONDS),
      [now, position, speed],
    ];
    this.frame ||= requestAnimationFrame(() => {
      this.frame = 0;
      const { samples } = this;
      const latest = samples.at(-1)?.[0] ?? 0;
      this.chart.setData([
        samples.map(([time]) => time - latest),
        samples.map((sample) => sample[1]),
        samples.map((sample) => sample[2]),
      ]);
    });
  }
}
