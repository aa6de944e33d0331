import {
  closeSync,
  cpSync,
  linkSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { checkOutputs } from "../../../src/app/files/overlap.js";
import { startSimulator } from "../../../src/index.js";
import { FREE_PORTS, launch, MAIN } from "../../support/command.js";
import { scratchFolder } from "../../support/scratch.js";
import { pcapng } from "../../buses/canopen/wire/logs/support.js";

const RUN = ["run", "--bus", "embedded", ...FREE_PORTS].join(" ");
const FILES = {
  "m.pcapng": pcapng(
    [[227, "can0"]],
    [1, 2].map((step) => [0, `00000181 04000000 0${step}000000 00000000`]),
  ),
  "m.csv": "time,revolutions\n0,0\n1,1\n",
  "c.yaml": "rpm: 1\n",
  "two.yaml": "nodes: [{ node-id: 1 }, { node-id: 2, eds: cia406.eds }]\n",
  "cia406.eds": readFileSync("eds/cia406.eds"),
  "a.cantest": "case a\nsilence 1ms 123\n",
  "bus.log": "(1.000000) can0 701#00\n",
  "node-1.json": '{ "rpm": 1 }\n',
};

/** A folder of inputs, and a way to see that nothing in it was made or changed. */
function inputs() {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(FILES)) writeFileSync(join(folder, name), content);
  const contents = () =>
    readdirSync(folder, { withFileTypes: true }).map((entry) => [
      entry.name,
      entry.isFile() && readFileSync(join(folder, entry.name), "latin1"),
    ]);
  return { folder, contents, at: (path: string) => `${folder}/${path}` };
}

describe("one file under two names", () => {
  function linked() {
    const { at } = inputs();
    mkdirSync(at("deep/er"), { recursive: true });
    linkSync(at("m.csv"), at("hard"));
    const links = { soft: "m.csv", here: ".", down: "deep/er", dangling: "down/../../new", loop: "loop" };
    for (const [link, target] of Object.entries(links)) symlinkSync(target, at(link));
    return (role: string, path: string) => ({ role, file: at(path) });
  }

  test.each(["m.csv", "./m.csv", "hard", "soft", "here/here/m.csv", "down/../../m.csv", "unmade/../soft"])(
    "%s is refused as an output of a run that reads m.csv",
    (path) => {
      const use = linked();
      expect(() => checkOutputs([use("--motion", "m.csv")], [use("--capture", path)])).toThrow(
        /^--capture \S+ would write over --motion \S+m\.csv, which this run reads/,
      );
    },
  );

  test.each(["new", "here/new", "dangling", "unmade/../new"])(
    "%s is refused beside the output new",
    (path) => {
      const use = linked();
      expect(() => checkOutputs([], [use("--pty", "new"), use("--capture", path)])).toThrow(
        "are the same file",
      );
    },
  );

  test("other files, a link that loops, an input named twice and /dev/null are let be", () => {
    const [use, nothing] = [linked(), { role: "--junit", file: "/dev/null" }];
    const outputs = ["down/../m.csv", "c.yaml", "new", "deep/new", "loop"].map((path) => use("--out", path));
    expect(() =>
      checkOutputs([use("--eds", "m.csv"), use("--eds", "soft"), nothing], [...outputs, nothing, nothing]),
    ).not.toThrow();
  });
});

describe("startSimulator", () => {
  const start = async (settings) => {
    const running = await startSimulator({ bus: "embedded", time: "virtual", httpPort: 0, ...settings });
    onTestFinished(() => running.close());
    return running;
  };
  const CAN = { socketcandPort: 0, slcanPort: 0 };

  test.each([
    [{ motion: "m.csv", capture: "m.csv", state: "state" }, /--capture .* over --motion/],
    [{ config: "c.yaml", capture: "c.yaml" }, /--capture .* over --config/],
    [{ config: "two.yaml", capture: "cia406.eds" }, /--capture .* over --eds/],
    [{ config: "node-1.json", state: "." }, /state file .* over --config/],
    [{ state: ".", capture: "node-1.json" }, /state file .* and --capture/],
    [{ state: "state", capture: "state/node-1-firmware.json.new" }, /state file .* and --capture/],
    [{ state: "out", capture: "out" }, /--state .* and --capture/],
  ])("refuses %j, and writes nothing", async (paths, cause) => {
    const { at, contents } = inputs();
    const before = contents();
    const settings = Object.fromEntries(Object.entries(paths).map(([key, path]) => [key, at(path)]));
    await expect(start({ ...CAN, ...settings })).rejects.toThrow(cause);
    expect(contents()).toEqual(before);
  });

  test("refuses one path for the pty and the capture", async () => {
    const path = inputs().at("dp");
    const nodes = [{ nodeId: 1 }, { model: "tr-la-profibus" }];
    await expect(start({ ...CAN, serialPort: 0, nodes, pty: path, capture: path })).rejects.toThrow(
      "same file",
    );
  });

  test("refuses a capture into any file of a released state folder, also by a hard link", async () => {
    const { at } = inputs();
    for (const fixture of readdirSync("test/fixtures").filter((name) => name.startsWith("state-")))
      cpSync(`test/fixtures/${fixture}`, at("state"), { recursive: true });
    const names = readdirSync(at("state")).filter((name) => name.startsWith("node-"));
    expect(names).not.toEqual([]);
    for (const name of names) {
      linkSync(at(`state/${name}`), at(`${name}.pcapng`));
      await expect(start({ ...CAN, state: at("state"), capture: at(`${name}.pcapng`) })).rejects.toThrow(
        name,
      );
    }
  });

  test("takes other files in the state folder, and replaces an old capture", async () => {
    const { at } = inputs();
    await (
      await start({ ...CAN, state: at("deep"), config: at("node-1.json"), capture: at("deep/a") })
    ).close();
    await (
      await start({ ...CAN, state: at("deep/.."), motion: at("m.csv"), nodeId: 2, capture: at("bus.log") })
    ).close();
    expect(readFileSync(at("bus.log")).readUInt32BE()).toBe(0x0a0d0d0a);
  });
});

describe("the command", () => {
  test.each([
    [
      `${RUN} --motion m.pcapng --motion-node 1 --capture m.pcapng`,
      {},
      "--capture m.pcapng would write over --motion m.pcapng",
    ],
    [`${RUN} --trace --capture bus.log`, { stdout: "bus.log" }, "--capture bus.log and stdout are the same"],
    ["test . --junit a.cantest", {}, "--junit a.cantest would write over the script a.cantest"],
    ["test a.cantest --log - --junit bus.log", { stdin: "bus.log" }, "over stdin"],
    ["test a.cantest --config two.yaml --node-id 1 --junit cia406.eds", {}, "over --eds"],
    ["decode bus.log", { stdout: "bus.log" }, "stdout would write over the recording bus.log"],
    ["decode bus.log --node-eds 3=cia406.eds", { stdout: "cia406.eds" }, "over --node-eds"],
    ["eds --config c.yaml", { stdout: "c.yaml" }, "stdout would write over --config"],
    [
      "describe --model cia406 --config cia406.eds --out .",
      { config: "cia406.eds" },
      "--out cia406.eds would write over --config",
    ],
  ])("refuses %s with %j, and writes nothing", async (line, { stdin, stdout, config }, cause) => {
    const { folder, at, contents } = inputs();
    if (config) writeFileSync(at(config), FILES["c.yaml"]);
    const before = contents();
    const files = [stdin && openSync(at(stdin), "r"), stdout && openSync(at(stdout), "a")];
    const running = launch(process.execPath, [MAIN, ...line.split(" ")], {
      cwd: folder,
      stdio: [...files.map((file) => file ?? "ignore"), "pipe"],
    });
    onTestFinished(() => running.stop("SIGKILL"));
    for (const file of files) if (file) closeSync(file);
    expect(await running.ended).toMatchObject({ code: 2, stderr: expect.stringContaining(cause) });
    expect(contents()).toEqual(before);
  });
});
