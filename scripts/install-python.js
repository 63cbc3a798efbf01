import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { root, run } from "./run.js";

const isWindows = process.platform === "win32";
const venv = path.join(root, ".venv");
const stamp = path.join(venv, "installed-requirements.txt");
const requirements = readFileSync(path.join(root, "requirements-dev.txt"), "utf8");

export const python = path.join(venv, isWindows ? "Scripts/python.exe" : "bin/python");

function createVenv() {
  const system = isWindows ? "python" : "python3";
  const probe = "import ensurepip, sys; sys.exit(sys.version_info < (3, 10))";
  if (spawnSync(system, ["-c", probe]).status !== 0) {
    console.error(
      `The tests and linters need ${system}, 3.10 or later, with its venv module. On Debian or Ubuntu: apt-get install python3 python3-venv`,
    );
    process.exit(1);
  }
  run(system, ["-m", "venv", "--clear", venv]);
}

if (!existsSync(python) || !existsSync(stamp) || readFileSync(stamp, "utf8") !== requirements) {
  if (!existsSync(python)) createVenv();
  console.error("Installing the Python test tools into .venv. This takes about a minute, once.");
  run(python, ["-m", "pip", "install", "-q", "--disable-pip-version-check", "-r", "requirements-dev.txt"]);
  writeFileSync(stamp, requirements);
}
