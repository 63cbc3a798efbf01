// Finds PostgreSQL for the tests, and installs it first if this machine has none.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, realpathSync } from "node:fs";
import path from "node:path";
import { aptInstall, canUseApt, root, run } from "./run.js";

const CONDA_PREFIX = path.join(root, "node_modules/.cache/postgres");

/** Systems keep each version in a folder of its own, off PATH. */
function versionedFolders() {
  return ["/usr/lib/postgresql", "/usr", "/opt/homebrew/opt", "/usr/local/opt"]
    .filter((parent) => existsSync(parent))
    .flatMap((parent) =>
      readdirSync(parent)
        .filter((name) => /^(pgsql-|postgresql@)?\d+$/.test(name))
        .sort()
        .reverse()
        .map((name) => path.join(parent, name, "bin")),
    );
}

function findInstalled() {
  const suffix = process.platform === "win32" ? ".exe" : "";
  return (
    [...(process.env.PATH ?? "").split(path.delimiter), ...versionedFolders(), path.join(CONDA_PREFIX, "bin")]
      .map((folder) => path.join(folder, `initdb${suffix}`))
      .filter((file) => existsSync(file))
      .map((file) => path.dirname(realpathSync(file)))
      // Some client packages have initdb and no server.
      .find((folder) => existsSync(path.join(folder, `postgres${suffix}`)))
  );
}

function install() {
  // Root runs PostgreSQL as another user, who may not be let into the checkout.
  const canUseConda = process.getuid?.() > 0 && spawnSync("micromamba", ["--version"]).status === 0;
  if (canUseApt()) aptInstall("postgresql");
  else if (canUseConda)
    run("micromamba", ["create", "-y", "-q", "-p", CONDA_PREFIX, "-c", "conda-forge", "postgresql"]);

  const folder = findInstalled();
  if (folder) return folder;
  console.error(
    "The tests need PostgreSQL's initdb and postgres on PATH. Install them with `apt-get install postgresql` or `brew install postgresql@17`.",
  );
  process.exit(1);
}

export const postgresBin = findInstalled() ?? install();
