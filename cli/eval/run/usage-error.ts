/** Wrong use of a command, which exits 2. */
export class UsageError extends Error {}
