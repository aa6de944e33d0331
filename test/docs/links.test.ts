import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join, posix } from "node:path";
import { expect, test } from "vitest";
import { execute } from "../support/command.js";
import { scratchFolder } from "../support/scratch.js";
import { anchorsIn, relativeLinksIn } from "./markdown.js";

/** npm itself chooses, from a copy without the build, which packing the clone would make anew. */
async function packedFiles(): Promise<string[]> {
  const cwd = scratchFolder();
  const manifest = { ...JSON.parse(readFileSync("package.json", "utf8")), scripts: {} };
  writeFileSync(join(cwd, "package.json"), JSON.stringify(manifest));
  for (const path of ["README.md", "LICENSE", "docs", "eds", "test/scripts"])
    cpSync(path, join(cwd, path), { recursive: true });
  const { stdout } = await execute("npm", ["pack", "--dry-run", "--json", "--offline", cwd], { cwd });
  return JSON.parse(stdout)[0].files.map(({ path }) => path);
}

test("every relative link in the packed pages leads to a packed file, and to a heading that it has", async () => {
  const packed = await packedFiles();
  const links = packed
    .filter((path) => path.endsWith(".md"))
    .flatMap((page) => relativeLinksIn(readFileSync(page, "utf8")).map((link) => ({ page, link })));
  const broken = links.filter(({ page, link }) => {
    const [path, anchor] = decodeURI(link).split("#");
    const target = path === "" ? page : posix.join(posix.dirname(page), path);
    return !packed.includes(target) || (anchor && !anchorsIn(readFileSync(target, "utf8")).includes(anchor));
  });
  expect(broken).toEqual([]);
  expect(links).toContainEqual({ page: "README.md", link: "docs/canopen.md" });
});
