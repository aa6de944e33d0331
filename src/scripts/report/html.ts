/** The report as one page, which loads nothing and runs no script. */
import { plural } from "../../base/text.js";
import { escapeXml as text } from "../../base/xml.js";
import { SECOND } from "../../time/clock.js";
import type { Entry, Story } from "../controller/story.js";
import { plotOf } from "./plot.js";
import { failureLines, LABELS, summarise, timingsOf, type Result } from "./results.js";

const STYLE = `
:root { color-scheme: light dark; --ink: #1c2430; --faint: #5b6675; --line: #d9dee5; --paper: #fff; --panel: #f5f7fa;
  --passed: #17753a; --failed: #c01c28; --not-run: #8a6100; --truth: #9aa5b4; --reported: #1a5fd0; --command: #b35400 }
@media (prefers-color-scheme: dark) { :root { --ink: #e4e8ee; --faint: #9aa5b4; --line: #333c49; --paper: #14181e; --panel: #1c222b;
  --passed: #5fd38a; --failed: #ff8089; --not-run: #e5b94e; --truth: #6b7686; --reported: #7fb0ff; --command: #ffa657 } }
body { font: 15px/1.45 system-ui, sans-serif; color: var(--ink); background: var(--paper); max-width: 960px; margin: 2em auto; padding: 0 1em }
h1 { margin-bottom: 0 } h2 { font-size: 1.15em; margin: 2.2em 0 .3em; padding-top: 1em; border-top: 1px solid var(--line) }
a { color: inherit; text-decoration-color: var(--line) } p, td, h2 { overflow-wrap: anywhere } .faint { color: var(--faint) }
table { border-collapse: collapse; width: 100% } td, th { text-align: left; vertical-align: top; padding: .25em .8em .25em 0; border-bottom: 1px solid var(--line) }
b { white-space: nowrap } b.passed { color: var(--passed) } b.failed { color: var(--failed) } b.not-run { color: var(--not-run) }
pre { font: 12px/1.5 ui-monospace, monospace; background: var(--panel); padding: .6em; margin: .4em 0; max-height: 22em; overflow: auto }
summary { cursor: pointer; color: var(--faint) }
svg { width: 100%; font-size: 12px; fill: var(--faint) } svg path { fill: none; stroke-linejoin: round } .grid { stroke: var(--line) }
.truth { stroke: var(--truth); stroke-width: 5 } .reported { stroke: var(--reported); stroke-width: 1.8 }
g path { stroke: currentColor; stroke-dasharray: 3 3 } g text { fill: currentColor; paint-order: stroke; stroke: var(--paper); stroke-width: 3 }
.command { color: var(--command) } .reaction { color: var(--passed) } .failure { color: var(--failed) }
i { display: inline-block; width: 1.6em; margin: 0 .4em .25em 1em; border-top: 2px solid var(--reported) } i.true { border-top: 5px solid var(--truth); margin-left: 0 }`;

/** `about` says what was tested. */
export function htmlReport(results: readonly Result[], about: string): string {
  return [
    '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">',
    `<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">`,
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    `<title>vencoder test report</title>\n<style>${STYLE}\n</style>`,
    `<h1>${text(summarise(results).text)}</h1>\n<p class="faint">${text(about)}</p>`,
    "<table>\n<tr><th>Verdict</th><th>Case</th><th>What was seen</th></tr>",
    ...results.map(rowOf),
    "</table>",
    ...results.flatMap(sectionOf),
    "</html>\n",
  ].join("\n");
}

const verdictOf = ({ outcome: { status } }: Result): string => `<b class="${status}">${LABELS[status]}</b>`;

function rowOf(result: Result, index: number): string {
  const { testCase, outcome } = result;
  const seen =
    outcome.status === "passed"
      ? timingsOf(outcome)
      : outcome.status === "failed"
        ? outcome.message
        : outcome.reason;
  return `<tr><td>${verdictOf(result)}</td><td><a href="#case-${index + 1}">${text(testCase.name)}</a></td><td class="faint">${text(seen)}</td></tr>`;
}

function sectionOf(result: Result, index: number): string[] {
  const { testCase, outcome } = result;
  const { name, why, ruling } = testCase;
  return [
    `<h2 id="case-${index + 1}">${verdictOf(result)} ${text(name)}</h2>`,
    ...[why ?? [], ruling ? `It rests on a ruling: ${ruling}` : []]
      .flat()
      .map((line) => `<p>${text(line)}</p>`),
    ...(outcome.status === "not-run" ? [`<p class="faint">Not run: ${text(outcome.reason)}</p>`] : []),
    ...(outcome.status === "failed" ? [`<pre>${failureLines(outcome).map(text).join("\n")}</pre>`] : []),
    ...(outcome.story ? storyOf(outcome.story, outcome.status === "failed") : []),
  ];
}

function storyOf(story: Story, isOpen: boolean): string[] {
  const { start, traffic, foldedFrames, marks, output } = story;
  const lineOf = ({ time, text: words, kind }: Entry & { kind?: string }): string => {
    const line = `${((time - start) / SECOND).toFixed(3).padStart(8)} s  ${text(words)}`;
    return kind ? `<span class="${kind}">${line}</span>` : line;
  };
  const fold = (title: string, entries: readonly Entry[], open: boolean): string =>
    `<details${open ? " open" : ""}><summary>${title}</summary><pre>${entries.map(lineOf).join("\n")}</pre></details>`;
  const merged = [...marks, ...traffic].sort((a, b) => a.time - b.time);
  return [
    plotOf(story),
    '<p class="faint"><i class="true"></i>true position<i></i>as the encoder reported it</p>',
    fold(`Traffic, without ${plural(foldedFrames, "cyclic frame")}`, merged, isOpen),
    ...(output
      ? [fold(`The controller's output: ${plural(output.length, "line")}`, output, output.length > 0)]
      : []),
  ];
}
