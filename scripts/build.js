import { readFileSync, rmSync } from "node:fs";
import path from "node:path";
import { build } from "esbuild";
import { copyNextRuntime } from "./copy-next-runtime.js";
import { root, runTool } from "./run.js";

/** Every command loads these, and as hundreds of small files they would take a quarter of its start. */
const BUNDLED = ["drizzle-orm", "uuid", "zod"];
const { dependencies } = JSON.parse(readFileSync(path.join(root, "package.json"), "utf8"));

runTool("typescript/bin/tsc", "-p", "sdk/typescript");
// Turbopack's output holds symlinks, which do not survive `npm pack`.
runTool("next/dist/bin/next", "build", "--webpack");
copyNextRuntime();
rmSync(path.join(root, "dist"), { recursive: true, force: true });
await build({
  absWorkingDir: root,
  entryPoints: { ratchet: "cli/main.ts", worker: "cli/worker/main.ts" },
  outdir: "dist",
  bundle: true,
  splitting: true,
  external: Object.keys(dependencies).filter((name) => !BUNDLED.includes(name)),
  platform: "node",
  format: "esm",
  target: "node20",
  logLevel: "warning",
});
