/** A case's true and reported position as SVG, with its marks. */
import { escapeXml } from "../../base/xml.js";
import { MILLISECOND, SECOND, type Micros } from "../../time/clock.js";
import type { Point, Story } from "../controller/story.js";

const [WIDTH, HEIGHT] = [900, 280];
const MARGIN = { left: 64, right: 16, top: 62, bottom: 28 };
const LABEL = { rows: 4, height: 14, longest: 40, characterWidth: 6.4 };
/** Positions further apart than this, and than four of their usual gaps, are not joined. */
const LEAST_GAP = 100 * MILLISECOND;

export function plotOf({ start, end, unit, truth, reported, marks }: Story): string {
  const values = [...truth, ...reported].map(({ value }) => value);
  const [least = 0, most = 0] = values.length > 0 ? [Math.min(...values), Math.max(...values)] : [];
  const room = Math.max(0.05 * (most - least), 0.05);
  const [low, high, seconds] = [least - room, most + room, Math.max(end - start, SECOND) / SECOND];
  const [right, bottom] = [WIDTH - MARGIN.right, HEIGHT - MARGIN.bottom];
  const xOf = (time: Micros): number =>
    rounded(MARGIN.left + ((time - start) / SECOND / seconds) * (right - MARGIN.left));
  const yOf = (value: number): number =>
    rounded(bottom - ((value - low) / (high - low)) * (bottom - MARGIN.top));
  const pathOf = (points: readonly Point[], gap: Micros): string =>
    points
      .map(
        ({ time, value }, i) =>
          `${time - (points[i - 1]?.time ?? -Infinity) > gap ? "M" : "L"}${xOf(time)} ${yOf(value)}`,
      )
      .join("");

  const grid = [
    ...ticksOf(low, high, 4).map(
      (value) =>
        `<path class="grid" d="M${MARGIN.left} ${yOf(value)}H${right}"/><text x="${MARGIN.left - 6}" y="${yOf(value) + 4}" text-anchor="end">${value}</text>`,
    ),
    ...ticksOf(0, seconds, 8).map(
      (second) =>
        `<text x="${xOf(start + second * SECOND)}" y="${HEIGHT - 8}" text-anchor="middle">${second} s</text>`,
    ),
    `<text transform="translate(12 ${(MARGIN.top + bottom) / 2}) rotate(-90)" text-anchor="middle">${unit}</text>`,
  ];
  const flags = marks.map(({ time, kind, text }, i) => {
    const label = text.length > LABEL.longest ? `${text.slice(0, LABEL.longest)}…` : text;
    const [x, y] = [xOf(time), LABEL.height * (1 + (i % LABEL.rows))];
    const isLeft = x + label.length * LABEL.characterWidth > right;
    return `<g class="${kind}"><path d="M${x} ${y - 10}V${bottom}"/><text x="${x + (isLeft ? -4 : 4)}" y="${y}"${isLeft ? ' text-anchor="end"' : ""}>${escapeXml(label)}</text></g>`;
  });
  return [
    `<svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="The true and the reported position over time">`,
    ...grid,
    `<path class="truth" d="${pathOf(truth, Number.MAX_VALUE)}"/>`,
    `<path class="reported" d="${pathOf(reported, Math.max(LEAST_GAP, 4 * usualGapOf(reported)))}"/>`,
    ...flags,
    "</svg>",
  ].join("\n");
}

const rounded = (value: number): number => Math.round(10 * value) / 10;

function usualGapOf(points: readonly Point[]): Micros {
  const gaps = points.slice(1).map(({ time }, i) => time - (points[i]?.time ?? 0));
  return gaps.sort((a, b) => a - b)[gaps.length >> 1] ?? 0;
}

/** Round numbers, about so many. */
function ticksOf(low: number, high: number, count: number): number[] {
  const power = 10 ** Math.floor(Math.log10((high - low) / count));
  const step = power * ([1, 2, 5].find((factor) => (high - low) / (power * factor) <= count + 1) ?? 10);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) =>
    Number(((first + i) * step).toPrecision(10)),
  );
}
