/** Apart from the tables, so that a command can list them without loading a database driver. */
export const PATCH_STATUSES = [
  "proposed",
  "rejected",
  "stale",
  "verifying",
  "kept",
  "rolled_back",
  "delivering",
  "delivered",
] as const;
