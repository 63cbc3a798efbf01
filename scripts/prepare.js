// Installs and builds, each only if its inputs have changed. It uses nothing but Node itself, since it runs
// before anything is installed.
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import path from "node:path";
import { root, run, runAside } from "./run.js";

const BUILD_INPUTS = ["app", "cli", "components", "db", "lib", "public", "scripts", "sdk/typescript/src"];
const DRIVER = "node_modules/better-sqlite3/build/Release/better_sqlite3.node";

function hashOf(inputs) {
  const hash = createHash("sha256").update(process.versions.modules);
  for (const input of inputs.map((name) => path.join(root, name))) {
    const files = statSync(input).isDirectory() ? readdirSync(input, { recursive: true }).sort() : [""];
    for (const name of files.filter((file) => !file.endsWith(".test.ts"))) {
      const file = path.join(input, name);
      if (statSync(file).isFile()) hash.update(name).update(readFileSync(file));
    }
  }
  return hash.digest("hex");
}

function whenChanged(stampName, inputs, step) {
  const [stamp, hash] = [path.join(root, stampName), hashOf(inputs)];
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === hash) return;
  step();
  writeFileSync(stamp, hash);
}

function isInstalled() {
  const record = path.join(root, "node_modules/.package-lock.json");
  if (!existsSync(record)) return false;
  const have = JSON.parse(readFileSync(record, "utf8")).packages;
  const want = JSON.parse(readFileSync(path.join(root, "package-lock.json"), "utf8")).packages;
  return Object.entries(want).every(
    ([name, entry]) => !name || entry.optional || have[name]?.version === entry.version,
  );
}

function installDriver() {
  console.error(
    "Installing the SQLite driver. With no prebuilt one to be had, it compiles for about 2 minutes.",
  );
  // Node's own headers spare the compiler a download.
  const nodeDir = path.join(path.dirname(process.execPath), "..");
  const hasHeaders = existsSync(path.join(nodeDir, "include/node/node.h"));
  return runAside("npm", ["rebuild", "better-sqlite3"], {
    ...(hasHeaders && { npm_config_nodedir: process.env.npm_config_nodedir ?? nodeDir }),
    JOBS: process.env.JOBS ?? "max",
  });
}

// npm runs this file as its `prepare` script too, which is how an install from git gets a build. That includes
// an update of the lockfile alone, which needs none.
if (process.env.npm_config_package_lock_only === "true") process.exit(0);

if (!isInstalled()) {
  console.error("Installing dependencies.");
  // Only the SQLite driver needs its script. That takes one core, so the build runs meanwhile.
  run("npm", ["ci", "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund"]);
}
const driver = existsSync(path.join(root, DRIVER)) || installDriver();

whenChanged("dist/inputs.sha256", [...BUILD_INPUTS, "package-lock.json", "next.config.js"], () => {
  console.error("Building Ratchet. This takes about a minute, once.");
  run(process.execPath, ["scripts/build.js"]);
});
await driver;
