// These packages are large and only their types are read, so they stay out of the main install.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { root, run } from "./run.js";

const FOLDER = "sdk/typescript/type-checks";
const stamp = path.join(root, FOLDER, "node_modules/installed-lock.json");
const lock = readFileSync(path.join(root, FOLDER, "package-lock.json"), "utf8");

if (!existsSync(stamp) || readFileSync(stamp, "utf8") !== lock) {
  console.error("Installing the agent frameworks whose types the SDK is checked against, once.");
  const quiet = ["--no-audit", "--no-fund", "--loglevel=error"];
  run("npm", ["ci", "--prefix", FOLDER, "--include=dev", "--omit=optional", "--ignore-scripts", ...quiet]);
  writeFileSync(stamp, lock);
}
