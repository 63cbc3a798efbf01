import { run } from "./run.js";

// Both engines get each migration, under one number, which is the format version of stored data.
for (const url of ["", "postgres://unused"]) {
  run(process.execPath, ["node_modules/drizzle-kit/bin.cjs", "generate", ...process.argv.slice(2)], {
    RATCHET_DATABASE_URL: url,
  });
}
