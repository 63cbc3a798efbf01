import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { defineConfig } from "@playwright/test";
import { findChromium } from "./scripts/find-chromium.js";

// The SDKs cache configs, and those of tests belong neither in the developer's home nor in another worker's tests.
const cacheHome = (process.env.XDG_CACHE_HOME = mkdtempSync(path.join(tmpdir(), "ratchet-cache-")));
process.on("exit", () => rmSync(cacheHome, { recursive: true, force: true }));

export default defineConfig<object, { engine: string }>({
  testDir: "e2e",
  timeout: 90_000,
  expect: { timeout: 15_000 },
  // Tests spend much of their time waiting for a server, so two would leave two cores idle at times.
  workers: 3,
  forbidOnly: Boolean(process.env.CI),
  reporter: "list",
  use: { launchOptions: { executablePath: findChromium() }, screenshot: "only-on-failure" },
  projects: [
    // The longest, so it starts first.
    { name: "demo", testDir: "e2e/demo", workers: 1 },
    { name: "api", testDir: "e2e/api" },
    { name: "browser", testDir: "e2e/browser" },
    { name: "frameworks", testDir: "e2e/frameworks" },
    { name: "package", testDir: "e2e/package" },
    { name: "durability", testDir: "e2e/durability", grepInvert: /@postgres/ },
    {
      name: "postgres",
      use: { engine: "postgres" },
      // To keep CI short, the rest are left to `npm run test:postgres`.
      testMatch: ["api/{access-limits,configs,operating,scores,traces}.spec.ts", "durability/*.spec.ts"],
      testIgnore: ["durability/{generated-input,kill,limits,overload}.spec.ts"],
      grepInvert: /@sqlite/,
    },
  ],
});
