// Runs where there is a vcan0, and writes down what happened. vcan.test.ts judges it.
// Usage: scenarios.js FOLDER bus|interface|bus,interface
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { symlinkSync, writeFileSync } from "node:fs";
import { execute, launch, MAIN, start, until, vencoder, whenReady } from "../../../../support/command.js";

const [folder, part] = process.argv.slice(2);
const cansend = (...frames) => frames.forEach((frame) => execFileSync("cansend", ["vcan0", frame]));
const shell = (line) => execFileSync("bash", ["-c", line]);
const MARK = "7FF#";
const EVERYTHING = "vcan0,0:0,#FFFFFFFF";

/** Each has heard a mark before this returns, and hears another before it is stopped, so nothing is missed. */
async function candumps(...layouts) {
  const dumps = layouts.map((layout) =>
    launch("candump", [...layout.split(" "), layout.includes("vcan0") ? "" : EVERYTHING].filter(Boolean)),
  );
  const mark = async () => {
    const before = dumps.map(({ output }) => output.stdout.length);
    await until(
      () => cansend(MARK) ?? dumps.every(({ output }, i) => /\s7FF[ #]/.test(output.stdout.slice(before[i]))),
    );
  };
  await mark();
  return {
    heard: (text) => until(() => dumps[0].output.stdout.includes(text), text),
    stop: () => mark().then(() => Promise.all(dumps.map(async ({ stop }) => (await stop()).stdout))),
  };
}

async function bus() {
  const LAYOUTS = ["-L", "", "-ta", "-td", "-tz", "-tA", "-x", "-a", "-e", "-i", "-S", "-c", "-x -a -tA"];
  const everyLayout = await candumps(...LAYOUTS);
  cansend(
    "601#4000102741422027",
    "080#",
    "701#R",
    "701#R1",
    "12345678#AB",
    "123##1112233445566778899AABBCC",
    "123##0AA",
    "20000004#0004000000000000",
  );
  const layouts = (await everyLayout.stop()).map((text, i) => [LAYOUTS[i], text]);

  symlinkSync(MAIN, `${folder}/vencoder`);
  const example = await execute("docs/examples/can-utils.sh", [], {
    env: { ...process.env, PATH: `${folder}:${process.env.PATH}` },
  });

  const node = await start(["--http-port", "0"]);
  const answers = await candumps("-L vcan0,581:7FF,7FF:7FF");
  // Far more than a socket holds, while the node cannot read.
  node.child.kill("SIGSTOP");
  shell("cangen vcan0 -I 1F5 -g 0 -n 3000");
  cansend("601#4018100100000000");
  node.child.kill("SIGCONT");
  await answers.heard("581#");
  const [afterFlood] = await answers.stop();

  // While someone watches, the kernel lets every frame through.
  const watcher = (await fetch(`${node.panel}api/events?trace`)).body.pipeThrough(new TextDecoderStream());
  const kinds = await candumps("-L");
  cansend(
    "00000601#4000100000000000",
    "601##04000100000000000",
    "20000004#0010000000000000",
    "601#4001100000000000",
  );
  await kinds.heard("081#0000");
  const [foreign] = await kinds.stop();
  let watched = "";
  for await (const text of watcher) if ((watched += text).includes("081#0000")) break;

  const recorder = await candumps("-L");
  const suite = await vencoder([
    "test",
    "--suite",
    "tr-c582",
    "--bus",
    "vcan0",
    "--allow-changes",
    "--http-port",
    `${node.ports.http}`,
  ]);
  const [recording] = await recorder.stop();
  return {
    layouts,
    example,
    chosenBus: node.bus,
    afterFlood,
    foreign,
    watched,
    suite,
    recording,
    end: await node.stop(),
    missing: await vencoder(["--bus", "vcan9"]),
  };
}

/** Two frames come far apart while `vencoder test` is held up, and are then read together. */
async function stalledScript() {
  const [script, hook] = [`${folder}/stall.cantest`, `${folder}/stall.cjs`];
  writeFileSync(script, "timeout 10min\n> 080#\n< 100\nsilence 100ms 101\n< 101\n");
  // A handler runs only once the script waits. SIGSTOP could come before it has noted when its own frame left.
  writeFileSync(
    hook,
    `const { execSync } = require("node:child_process");
    process.on("SIGUSR2", () => execSync("cansend vcan0 100# && sleep 0.2 && cansend vcan0 101#"));`,
  );
  const dump = await candumps("-L");
  const tester = launch(process.execPath, ["-r", hook, MAIN, "test", script, "--bus", "vcan0"]);
  await dump.heard("080#");
  tester.child.kill("SIGUSR2");
  await dump.stop();
  return tester.ended;
}

/** What a start with these flags answers, while the named packages cannot be loaded. */
async function without(packages, ...flags) {
  const hook = `${folder}/hide.cjs`;
  writeFileSync(
    hook,
    `const { prototype } = require("node:module"), real = prototype.require;
    prototype.require = function (name) { return real.call(this, ${JSON.stringify(packages)}.includes(name) ? "./none" : name); };`,
  );
  const running = launch(process.execPath, [
    "-r",
    hook,
    MAIN,
    "--bus",
    "vcan0",
    "--http-port",
    "0",
    ...flags,
  ]);
  const node = await whenReady(running).catch(() => undefined);
  if (!node) return running.ended;
  const dump = await candumps("-L");
  cansend("00000601#4001100000000000", "20000004#0010000000000000", "601#4000100000000000");
  await dump.heard("581#43");
  return { heard: (await dump.stop())[0].match(/(?<= )[05]81#\w+/g), ...(await node.stop()) };
}

async function drivers() {
  return {
    os: await without(["socketcan"]),
    standIn: await without(["koffi"]),
    picked: await without([], "--can-driver", "socketcan"),
    pickedInVain: await without(["koffi"], "--can-driver", "os"),
    neither: await without(["koffi", "socketcan"]),
  };
}

async function outagesWith(driver) {
  const node = await start([
    "--bus",
    "vcan0",
    "--can-driver",
    driver,
    "--http-port",
    "0",
    "--set",
    "1017=50",
  ]);
  const logged = (text, times) => until(() => node.output.stderr.split(text).length > times, text);
  const answer = async () => {
    const dump = await candumps("-L");
    cansend("601#4000100000000000");
    // Answers to earlier writes may still be leaving the send queue.
    await dump.heard("581#43");
    return /581#43\w+/.exec((await dump.stop())[0])[0];
  };
  const answers = [];
  const outages = [
    ["ip link set vcan0 down", "ip link set vcan0 up"],
    ["ip link delete vcan0", "ip link add vcan0 type vcan && ip link set vcan0 up"],
  ];
  for (const [i, [away, back]] of outages.entries()) {
    shell(away);
    await logged("the interface is down", i + 1);
    shell(back);
    await logged("the interface is back", i + 1);
    answers.push(await answer());
  }

  // A queue without room refuses every frame, as a real interface does when nobody acknowledges.
  shell("tc qdisc add dev vcan0 root pfifo limit 0");
  const write = (value) =>
    fetch(`${node.panel}api/nodes/1/sdo`, {
      method: "POST",
      body: JSON.stringify({ object: "1017", value }),
    });
  await write(1);
  await logged("the send queue is full", 1);
  const whileFull = await (await write(0)).json();
  shell("tc qdisc del dev vcan0 root");
  answers.push(await answer());
  return { answers, whileFull, end: await node.stop() };
}

async function interfaceTrouble() {
  const outages = { os: await outagesWith("os"), socketcan: await outagesWith("socketcan") };

  // /sys goes on showing the outer namespace, whose vcan0 is in the other state.
  const inOwnNamespace = (state) =>
    launch("unshare", [
      "-n",
      "sh",
      "-c",
      `ip link set lo up && ip link add vcan0 type vcan && ip link set vcan0 ${state} && exec "$@"`,
      "sh",
      process.execPath,
      MAIN,
      "--bus",
      "vcan0",
      "--http-port",
      "0",
    ]);
  const outcome = (running) =>
    whenReady(running).then(
      ({ stop }) => stop(),
      () => running.ended,
    );
  const downInside = await outcome(inOwnNamespace("down"));
  shell("ip link set vcan0 down");
  const upInside = await outcome(inOwnNamespace("up"));
  return {
    downInside,
    upInside,
    outages,
    down: await vencoder(["--bus", "vcan0"]),
    notCan: await vencoder(["--bus", "lo"]),
  };
}

/** The bits that can-utils counts for 300 random frames, and those frames. */
async function exactBits() {
  const meter = launch("stdbuf", ["-oL", "canbusload", "-e", "vcan0@1000000"]);
  await until(() => meter.output.stdout.includes("vcan0"));
  const sum = (column) =>
    [...meter.output.stdout.matchAll(/vcan0@\S+ +(\d+) +(\d+)/g)].reduce(
      (all, row) => all + Number(row[column]),
      0,
    );
  const frames = Array.from({ length: 300 }, (_, i) => {
    const digits = createHash("sha256").update(`${i}`).digest("hex").toUpperCase();
    const [id, data] = [
      i % 3 ? `${i % 8}${digits.slice(0, 2)}` : `${i % 2}${digits.slice(0, 7)}`,
      digits.slice(8, 8 + 2 * ((i % 11) % 9)),
    ];
    // Runs of like bits are where stuffing goes wrong.
    return `${id}#${i % 25 ? data.replace(/[1-5]/g, "0").replace(/[A-E]/g, "F") : "R"}`;
  });
  for (let first = 0; first < frames.length; first += 100) {
    shell(
      frames
        .slice(first, first + 100)
        .map((frame) => `cansend vcan0 ${frame}`)
        .join("\n"),
    );
    await until(() => sum(1) === first + 100);
  }
  await meter.stop();
  return { frames, bits: sum(2) };
}

const results = {};
if (part.includes("bus"))
  Object.assign(results, {
    exact: await exactBits(),
    bus: await bus(),
    drivers: await drivers(),
    stalled: await stalledScript(),
  });
if (part.includes("interface")) results.interface = await interfaceTrouble();
writeFileSync(`${folder}/results.json`, JSON.stringify(results));
