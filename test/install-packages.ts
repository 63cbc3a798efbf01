import { execFile } from "node:child_process";
import { cpSync, writeFileSync } from "node:fs";
import path from "node:path";
import { promisify } from "node:util";

const ROOT = path.join(import.meta.dirname, "..");
const BINDING = "node_modules/better-sqlite3/build/Release/better_sqlite3.node";

interface Tarball {
  filename: string;
  files: { path: string }[];
}

/** Packs folders of this checkout and installs them in the empty folder `project`. Returns each one's files. */
export async function installPackages(project: string, folders: string[]): Promise<string[][]> {
  // The SQLite driver may compile for minutes, so no script runs and the checkout's binding is copied in.
  const npm = (...args: string[]): Promise<{ stdout: string }> =>
    promisify(execFile)("npm", [...args, "--ignore-scripts"], { cwd: project, maxBuffer: 16e6 });

  writeFileSync(path.join(project, "package.json"), '{"private":true,"type":"module"}');
  const sources = folders.map((folder) => path.join(ROOT, folder));
  // npm 10 runs `prepare` all the same, and would print its banner into the JSON.
  const { stdout } = await npm("pack", ...sources, "--json", "--foreground-scripts=false");
  const tarballs = JSON.parse(stdout) as Tarball[];
  const names = tarballs.map(({ filename }) => `./${filename}`);
  await npm("install", "--prefer-offline", "--no-audit", "--no-fund", ...names);
  cpSync(path.join(ROOT, BINDING), path.join(project, BINDING));
  return tarballs.map(({ files }) => files.map((file) => file.path));
}
