import { defineConfig } from "@playwright/test";
import config from "./playwright.config";

/** Every end-to-end test on PostgreSQL, but for the demo's and those about SQLite's own file. */
export default defineConfig<object, { engine: string }>({
  ...config,
  projects: [{ name: "postgres", use: { engine: "postgres" }, testIgnore: "demo/*", grepInvert: /@sqlite/ }],
});
