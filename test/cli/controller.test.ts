// How `vencoder test` starts, watches and ends the user's command.
import { spawn } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { statuses } from "../scripts/support.js";
import { FREE_PORTS, launch, MAIN, slcanMaster, until, vencoder, whenReady } from "../support/command.js";
import { scratchFile, scratchFolder } from "../support/scratch.js";

const argsFor = (script: string, ...args: string[]) => [
  ...["test", scratchFile("a.cantest", `timeout 1min\n${script}`), "--bus", "embedded", ...FREE_PORTS],
  ...args,
];
const judge = (script: string, command: string, ...args: string[]) =>
  vencoder(argsFor(script, "--controller", command, ...args));
const isAlive = (id: number) =>
  existsSync(`/proc/${id}`) && !/\) Z /.test(readFileSync(`/proc/${id}/stat`, "utf8"));
const idsIn = (file: string) => readFileSync(file, "utf8").trim().split(/\s+/).map(Number);

describe.runIf(process.platform === "linux")("a controller's command", { tags: "slow" }, () => {
  test("is told where to connect, and each case has a fresh machine", async () => {
    const master = `"${process.execPath}" "${MAIN}" master`;
    const command = `${master} read 1017 --json --force --bus $VENCODER_BUS; ${master} write 1017 70 --force --bus socketcand://127.0.0.1:$VENCODER_PORT_SOCKETCAND; echo done; sleep 600`;
    const steps = 'expect says "done"\nread 1017 = 70';
    const html = scratchFile("report.html", "");
    const { stdout } = await judge(`case a\n${steps}\ncase b\n${steps}`, command, "--html", html);
    expect(statuses(stdout), stdout).toEqual(["ok", "ok"]);
    expect(stdout).toMatch(/ok +a +says "done" after \d+ ms/);
    expect(readFileSync(html, "utf8").match(/value&#34;:0\}/g)).toHaveLength(2);
  });

  test("fails its case when it ends, with its last output", async () => {
    const { code, stdout } = await judge(
      "expect running",
      "echo first; printf 'last \\033[2J\\007' >&2; exit 3",
    );
    expect(code).toBe(1);
    expect(stdout).toMatch(
      /the controller has exited with code 3\n +its last output:\n +\| first\n +\| last \\x07\n/,
    );
  });

  test("fails when it ends after saying what was asked", async () => {
    const { stdout } = await judge('expect says "ENCODER"\nexpect says "more"', "echo ENCODER");
    expect(stdout).toContain("has exited with code 0");
  });

  test("is ended with all its children, and nothing else is", async () => {
    const ids = join(scratchFolder(), "ids");
    const bystander = spawn("sleep", ["600"]);
    onTestFinished(() => void bystander.kill());
    const children = [
      `sleep 600 & echo $! >> ${ids}`,
      `(setsid sleep 600 & echo $! >> ${ids})`,
      `env -i setsid sleep 600 & echo $! >> ${ids}`,
      `trap '' TERM; echo $$ >> ${ids}; echo up; while :; do sleep 1; done`,
    ];
    expect((await judge('expect says "up"', children.join("\n"))).code).toBe(0);
    expect(idsIn(ids)).toHaveLength(4);
    await until(() => !idsIn(ids).some(isAlive));
    expect(isAlive(bystander.pid)).toBe(true);
  });

  test("is ended when the test is interrupted, and the report has what was finished", async () => {
    const [ids, junit] = [join(scratchFolder(), "ids"), scratchFile("junit.xml", "")];
    const script =
      'case done\nexpect says "up"\ncase cut\nexpect running within 1min\ncase left\nexpect running';
    const { child, ended } = launch(process.execPath, [
      MAIN,
      ...argsFor(script, "--junit", junit, "--controller", `echo $$ >> ${ids}; echo up; sleep 600`),
    ]);
    await until(() => existsSync(ids) && idsIn(ids)[1] > 0);
    child.kill("SIGINT");
    await ended;
    expect(idsIn(ids).filter(isAlive)).toEqual([]);
    expect(readFileSync(junit, "utf8")).toMatch(/tests="3" failures="0".* skipped="2"/);
  });

  test("stays text in the report, which loads nothing", async () => {
    const html = scratchFile("report.html", "");
    const script = 'case <img src=x>\nwhy "<script>"\nexpect says "<b>"\nexpect says "</svg><script>"';
    await judge(script, "echo '<b></svg><script>' # <iframe>\nsleep 600", "--html", html);
    const page = readFileSync(html, "utf8");
    expect(page).toContain("&#60;/svg&#62;&#60;script&#62;");
    expect(page).not.toMatch(/<(script|img|iframe|link)|https?:|url\(/);
  });

  test("may run outside, where its connection outlasts the cases", async () => {
    const script =
      'case a\nexpect running\nwrite 1017 = 5\ncase b\nread 1017 = 0\nexpect running\ncase c\nexpect says "x"';
    const running = await whenReady(
      launch(process.execPath, [MAIN, ...argsFor(script, "--outside-controller")]),
    );
    const plc = await slcanMaster(running.ports.slcan);
    const cycle = setInterval(() => ["000#0101", "080#"].forEach(plc.send), 20);
    onTestFinished(() => clearInterval(cycle));
    expect(statuses((await running.ended).stdout)).toEqual(["ok", "ok", "not run"]);
  });
});

test.for([
  [["--suite", "controller"], "name the controller"],
  [["--suite", "controller", "--controller", "x", "--outside-controller"], "only one of"],
  [["--suite", "controller", "--controller", "x", "--log", "a.log"], "cannot go with it"],
])("test %j is refused", { tags: "slow" }, async ([args, message]) => {
  expect(await vencoder(["test", ...args])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
});
