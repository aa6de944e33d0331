import { chmodSync, cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { AFTER_THREE_REVOLUTIONS, MACHINE, STEPPED, turnThriceAndRead } from "../support/five.js";
import { execute, FREE_PORTS, launch, slcanMaster, whenReady } from "../support/command.js";
import { mutating } from "../support/prerequisites.js";

describe("the package", { tags: "slow", timeout: 900_000, skip: mutating() }, () => {
  let root: string, source: string, tarball: { filename: string; files: { path: string }[] };
  // npm hands its own project's settings down to scripts.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^npm_(package|lifecycle|config_local_prefix)/.test(name),
    ),
  );

  async function run(cwd: string, command: string, ...args: string[]) {
    const result = await execute(command, args, { cwd, env });
    expect(result.code, `${command} ${args.join(" ")}\n${result.stdout}${result.stderr}`).toBe(0);
    return result.stdout;
  }

  async function install(name: string, ...args: string[]) {
    const project = join(root, name);
    mkdirSync(project);
    writeFileSync(join(project, "package.json"), '{"type": "module"}');
    await run(project, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline", ...args);
    return project;
  }

  async function expectToRun(cwd: string, command: string, ...args: string[]) {
    const launched = launch(command, [...args, "--bus", "embedded", ...FREE_PORTS, "--set", "1017=1"], {
      cwd,
      env,
      detached: true,
    });
    const { ports, panel } = await whenReady(launched);
    try {
      const master = await slcanMaster(ports.slcan);
      expect([await master.ask("601#4000100000000000"), await master.next("701")]).toEqual([
        "581#4300100096010200",
        "701#7F",
      ]);
      for (const asset of ["", "main.js", "uplot.js"]) expect((await fetch(panel + asset)).status).toBe(200);
    } finally {
      process.kill(-launched.child.pid);
      await launched.ended;
    }
  }

  /** Where the tests run as root, the command runs as nobody, on a copy of Node that nobody can reach. */
  async function expectFivePositions(cwd: string) {
    cpSync(MACHINE, join(cwd, "machine.yaml"));
    cpSync(process.execPath, join(root, "node"));
    const user = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : {};
    const args = ["node_modules/.bin/vencoder", "--config", "machine.yaml", ...STEPPED];
    const { ports, stop } = await whenReady(launch(join(root, "node"), args, { cwd, ...user }));
    expect(await turnThriceAndRead(ports).finally(stop)).toEqual(AFTER_THREE_REVOLUTIONS);
  }

  async function installWithoutCompiler(name: string, what: string) {
    env.CXX = "false";
    return install(name, what).finally(() => delete env.CXX);
  }

  beforeAll(async () => {
    root = mkdtempSync(join(tmpdir(), "vencoder-"));
    chmodSync(root, 0o755);
    source = join(root, "source");
    const files = (await run(".", "git", "ls-files", "--cached", "--others", "--exclude-standard"))
      .split("\n")
      .filter(existsSync);
    for (const file of files) {
      mkdirSync(dirname(join(source, file)), { recursive: true });
      cpSync(file, join(source, file));
    }
    await run(source, "git", "init", "--quiet");
    await run(source, "git", "add", ".");
    await run(
      source,
      "git",
      "-c",
      "user.name=test",
      "-c",
      "user.email=test@example.test",
      "commit",
      "--quiet",
      "--no-gpg-sign",
      "-m",
      "copy",
    );
    await expectToRun(source, "npm", "start", "--");
    [tarball] = JSON.parse(await run(source, "npm", "pack", "--json"));
  });
  afterAll(() => rmSync(root, { recursive: true, force: true }));

  test("holds the build, the EDS files, the panel, the script suite and the manual, and nothing else", () => {
    const paths = tarball.files.map(({ path }) => path);
    const allowed =
      /^(dist\/.*\.(js|d\.ts|html|css|svg)|eds\/.*\.eds|docs\/.*\.(md|png|py|sh|ts|csv|conf|yaml|gsd)|test\/scripts\/.*\.(cantest|inc)|package\.json|README\.md|LICENSE)$/;
    expect(paths.filter((path) => !allowed.test(path))).toEqual([]);
    expect(paths).toEqual(
      expect.arrayContaining([
        "eds/tr-c582.eds",
        "docs/canopen.md",
        "dist/panel/assets/index.html",
        "test/scripts/generic/1-nmt.cantest",
      ]),
    );
  });

  test("installs from the tarball, with its suite and its types, and runs on Node 24 too", async () => {
    const project = await install(
      "packed",
      join(source, tarball.filename),
      `node-${process.platform}-${process.arch}@24`,
    );
    await expectToRun(project, "node_modules/.bin/vencoder", "run");
    expect(await run(project, "node_modules/.bin/vencoder", "test", "--suite", "tr-c582")).toContain(
      " 0 failed",
    );

    const program = `import { createSimulation, type NodeStatus } from "vencoder";
      const node = createSimulation().addNode({ model: "cia406", shaft: 1 });
      const status: NodeStatus = node.status();
      // @ts-expect-error: the types are real ones
      if (status.position < 0) node.fault({ name: "no-such-fault" });
      console.log(status.position);`;
    writeFileSync(join(project, "use.ts"), program);
    await run(
      project,
      process.execPath,
      resolve("node_modules/typescript/bin/tsc"),
      "--strict",
      "--module",
      "nodenext",
      "--target",
      "es2022",
      "use.ts",
    );
    expect(await run(project, process.execPath, "use.js")).toBe("8192\n");

    const node24 = join(project, `node_modules/node-${process.platform}-${process.arch}/bin/node`);
    expect(await run(project, node24, "--version")).toMatch(/^v24\./);
    await expectToRun(project, node24, "node_modules/.bin/vencoder", "run");
    expect(await run(project, node24, "node_modules/.bin/vencoder", "test", "--suite", "tr-c582")).toContain(
      " 0 failed",
    );
  });

  test("installs from a git URL with no compiler, and each encoder gives its position", async () => {
    await expectFivePositions(await installWithoutCompiler("cloned", `git+file://${source}`));
  });

  test("so does the tarball, and only the socketcan driver is then missing", async () => {
    const project = await installWithoutCompiler("no-compiler", join(source, tarball.filename));
    await expectToRun(project, "node_modules/.bin/vencoder", "run");
    await expectFivePositions(project);
    const refused = await execute(
      "node_modules/.bin/vencoder",
      ["--bus", "vcan0", "--can-driver", "socketcan"],
      { cwd: project },
    );
    expect(refused).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/the socketcan addon is not built.*npm approve-scripts socketcan/),
    });
    const missing = await execute("node_modules/.bin/vencoder", ["--bus", "vcan9"], { cwd: project });
    expect(missing.stderr).toContain("sudo ip link add dev vcan9");
  });
});
