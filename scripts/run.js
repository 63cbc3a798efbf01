import { spawn, spawnSync } from "node:child_process";
import path from "node:path";

export const root = path.join(import.meta.dirname, "..");

const optionsFor = (command, env) => ({
  cwd: root,
  stdio: ["ignore", 2, 2],
  env: { ...process.env, NEXT_TELEMETRY_DISABLED: "1", ...env },
  // On Windows npm is a batch file, which only a shell can start.
  shell: process.platform === "win32" && command === "npm",
});

function exitIfFailed(command, args, { status, error }) {
  if (status === 0) return;
  console.error(`"${path.basename(command)} ${args.join(" ")}" failed${error ? `: ${error.message}` : "."}`);
  process.exit(status ?? 1);
}

/** Runs a command in the project, with its output on standard error, and exits if it fails. */
export function run(command, args, env = {}) {
  exitIfFailed(command, args, spawnSync(command, args, optionsFor(command, env)));
}

/** As `run`, while the caller goes on. */
export async function runAside(command, args, env = {}) {
  const ending = await new Promise((resolve) =>
    spawn(command, args, optionsFor(command, env))
      .on("exit", (status) => resolve({ status }))
      .on("error", (error) => resolve({ error })),
  );
  exitIfFailed(command, args, ending);
}

export function runTool(script, ...args) {
  run(process.execPath, [path.join("node_modules", script), ...args]);
}

/** True as root on Debian, as in most containers. */
export const canUseApt = () =>
  process.getuid?.() === 0 && spawnSync("grep", ["-qx", "ID=debian", "/etc/os-release"]).status === 0;

export function aptInstall(name) {
  run("apt-get", ["update", "-qq"]);
  run("apt-get", ["install", "-y", "-qq", "--no-install-recommends", name], {
    DEBIAN_FRONTEND: "noninteractive",
  });
}
