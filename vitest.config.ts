import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { defineConfig } from "vitest/config";

// A developer's own database is not for tests.
delete process.env.RATCHET_DATABASE_URL;

const root = import.meta.dirname;
const FOLDERS = ["bench", "cli", "components", "db", "lib", "test"];

/** These try many inputs on storage that other tests cover, so on PostgreSQL only `test:postgres` runs them. */
const SLOW_ON_POSTGRES = [
  "lib/intake/files/formats/formats.test.ts",
  "lib/intake/files/import-file.test.ts",
  "lib/intake/otlp/frameworks.test.ts",
  "lib/loop/notice-degradation.test.ts",
  "lib/release/rollouts/quality.test.ts",
];

const databaseTests = ["cli", "db", "lib"]
  .flatMap((folder) =>
    readdirSync(path.join(root, folder), { recursive: true, encoding: "utf8" }).map(
      (file) => `${folder}/${file.replaceAll(path.sep, "/")}`,
    ),
  )
  .filter((file) => file.endsWith(".test.ts") && !file.startsWith("db/sqlite/"))
  .filter((file) =>
    /\b(open(Fixture|Scores)|(fresh|empty)DatabaseUrl)\b/.test(readFileSync(path.join(root, file), "utf8")),
  );

export default defineConfig({
  resolve: { alias: { "@": root } },
  test: {
    setupFiles: ["test/seed-properties.ts"],
    testTimeout: 30_000,
    // The default spares a core, which on a machine with two leaves one worker.
    maxWorkers: "100%",
    // Loading the modules anew for each file would take a third of the run.
    isolate: false,
    projects: [
      // The SDK hooks into its process, and its tests replace timers and variables.
      { extends: true, test: { name: "sdk", include: ["sdk/**/*.test.ts"], isolate: true } },
      { extends: true, test: { name: "sqlite", include: FOLDERS.map((folder) => `${folder}/**/*.test.ts`) } },
      {
        extends: true,
        test: {
          name: "postgres",
          include: databaseTests,
          exclude: process.env.npm_lifecycle_event === "test:postgres" ? [] : SLOW_ON_POSTGRES,
          globalSetup: "test/start-postgres.ts",
          setupFiles: ["test/use-postgres.ts"],
          testTimeout: 90_000,
        },
      },
    ],
  },
});
