// Runs e2e/frameworks for the frameworks that are named, or for all.
import { readdirSync } from "node:fs";
import { EXAMPLES, installFramework } from "./install-framework.js";
import { run } from "./run.js";

const known = readdirSync(EXAMPLES).filter((name) => !name.startsWith("."));
const chosen = process.argv.length > 2 ? [...new Set(process.argv.slice(2))] : known;
const unknown = chosen.find((id) => !known.includes(id));
if (unknown !== undefined) {
  console.error(`There is no framework "${unknown}". Choose from: ${known.join(", ")}.`);
  process.exit(2);
}

// Before the tests, so that a slow download times none of them out.
for (const id of chosen) installFramework(id);
run(process.execPath, ["node_modules/@playwright/test/cli.js", "test", "--project=frameworks"], {
  TEST_FRAMEWORKS: chosen.join(","),
});
