// Compiles src into dist, and puts the panel's page beside it.
import { execFileSync } from "node:child_process";
import {
  chmodSync,
  copyFileSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import ts from "typescript";

const { resolve } = createRequire(import.meta.url);
const [page, assets] = ["src/panel/page", "dist/panel/assets"];
process.chdir(fileURLToPath(new URL("..", import.meta.url)));

rmSync("dist", { recursive: true, force: true });
try {
  execFileSync(process.execPath, [resolve("typescript/bin/tsc")], { stdio: ["ignore", 2, 2] });
} catch {
  process.exit(1);
}
chmodSync("dist/cli/main.js", 0o755);

// Browsers load the page's modules as they are, so it needs no bundler.
mkdirSync(assets);
const licence = readFileSync(resolve("uplot/LICENSE"), "utf8");
writeFileSync(
  `${assets}/uplot.js`,
  `/*\n${licence}*/\n${readFileSync(resolve("uplot/dist/uPlot.esm.js"), "utf8")}`,
);
copyFileSync(resolve("uplot/dist/uPlot.min.css"), `${assets}/uplot.css`);
for (const name of readdirSync(page)) {
  if (/\.(css|svg)$/.test(name)) copyFileSync(`${page}/${name}`, `${assets}/${name}`);
  if (!name.endsWith(".ts")) continue;
  const compilerOptions = { target: "ES2023", module: "ESNext", verbatimModuleSyntax: true };
  const { outputText } = ts.transpileModule(readFileSync(`${page}/${name}`, "utf8"), { compilerOptions });
  writeFileSync(`${assets}/${name.replace(/ts$/, "js")}`, outputText.replace('"uplot"', '"./uplot.js"'));
}
// Last, because ensure.js takes it as the sign of a finished build.
writeFileSync(`${assets}/index.html`, readFileSync(`${page}/index.html`));
