import type { Database } from ".";

// The command that opens the database and the routes that use it are bundled apart, so they share no
// module state.
const shared = globalThis as { ratchetDatabase?: Database };

export function setCurrentDatabase(db: Database): void {
  shared.ratchetDatabase = db;
}

export function currentDatabase(): Database {
  if (!shared.ratchetDatabase) throw new Error("No database is open. Start Ratchet with `ratchet serve`.");
  return shared.ratchetDatabase;
}
