// Frameworks pin conflicting versions of what they share, so each is installed apart from the rest.
import { copyFileSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { python } from "./install-python.js";
import { root, run } from "./run.js";

const NEWER_NODE = "22.23.3";
const QUIET = ["--no-audit", "--no-fund", "--loglevel=error"];

export const EXAMPLES = path.join(root, "examples/frameworks");

function installOnce(name, wanted, install) {
  const folder = path.join(root, ".cache/frameworks", name);
  const stamp = path.join(folder, "installed.txt");
  if (!existsSync(stamp) || readFileSync(stamp, "utf8") !== wanted) {
    console.error(`Installing ${name} into .cache/frameworks, once.`);
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder, { recursive: true });
    install(folder);
    writeFileSync(stamp, wanted);
  }
  return folder;
}

function nodeFor({ engines }) {
  if (parseInt(process.versions.node) >= parseInt(engines.node.replace(">=", ""))) return process.execPath;
  const folder = installOnce("node", NEWER_NODE, (folder) => {
    // The package's install script is what fetches the binary.
    const manifest = { dependencies: { node: NEWER_NODE }, allowScripts: { node: true } };
    writeFileSync(path.join(folder, "package.json"), JSON.stringify(manifest));
    run("npm", ["install", "--prefix", folder, ...QUIET]);
  });
  return path.join(folder, "node_modules/node/bin/node");
}

/** Installs what an example needs, unless it is there. Gives the folder, and the Python or Node to run with. */
export function installFramework(id) {
  const requirements = path.join(EXAMPLES, id, "requirements.txt");
  if (existsSync(requirements)) {
    const folder = installOnce(id, readFileSync(requirements, "utf8"), (folder) => {
      run(python, ["-m", "uv", "venv", "--quiet", "--python", python, folder]);
      run(python, ["-m", "uv", "pip", "install", "--quiet", "--python", folder, "-r", requirements]);
    });
    return { folder, runtime: path.join(folder, "bin/python") };
  }
  const manifest = path.join(EXAMPLES, id, "package.json");
  const wanted = readFileSync(manifest, "utf8");
  const folder = installOnce(id, wanted, (folder) => {
    copyFileSync(manifest, path.join(folder, "package.json"));
    const sdk = path.join(root, "sdk/typescript");
    run("npm", ["install", "--prefix", folder, "--ignore-scripts", "--prefer-offline", ...QUIET, sdk]);
  });
  return { folder, runtime: nodeFor(JSON.parse(wanted)) };
}
