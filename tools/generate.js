// Writes the files that follow from the declarations. With --check it fails if one is stale.
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";

for (const name of readdirSync(new URL("references", import.meta.url))) {
  for (const [path, text] of (await import(`./references/${name}`)).files) {
    if (!process.argv.includes("--check")) writeFileSync(path, text);
    else if (!existsSync(path) || readFileSync(path, "utf8") !== text) {
      console.error(`${path} is stale; run: npm run generate`);
      process.exitCode = 1;
    }
  }
}
