import { defineConfig } from "vitest/config";

export default defineConfig({
  resolve: { alias: { "@": import.meta.dirname } },
  test: {
    include: ["{bench,cli,components,db,lib,sdk}/**/*.test.ts"],
    setupFiles: ["test/seed-properties.ts"],
    testTimeout: 30_000,
  },
});
