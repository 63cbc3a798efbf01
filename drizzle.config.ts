import { defineConfig } from "drizzle-kit";

// `db` picks its engine by the same variable. No connection is made.
const engine = process.env.RATCHET_DATABASE_URL ? "postgres" : "sqlite";

export default defineConfig({
  dialect: engine === "postgres" ? "postgresql" : "sqlite",
  schema: "./db/index.ts",
  out: `./db/${engine}/migrations`,
  casing: "snake_case",
});
