import { rmSync } from "node:fs";
import path from "node:path";
import { build } from "esbuild";
import { root, runTool } from "./run.js";

runTool("typescript/bin/tsc", "-p", "sdk/typescript");
// Turbopack's output holds symlinks, which do not survive `npm pack`.
runTool("next/dist/bin/next", "build", "--webpack");
rmSync(path.join(root, "dist"), { recursive: true, force: true });
await build({
  absWorkingDir: root,
  entryPoints: { ratchet: "cli/main.ts" },
  outdir: "dist",
  bundle: true,
  splitting: true,
  packages: "external",
  platform: "node",
  format: "esm",
  target: "node20",
  logLevel: "warning",
});
