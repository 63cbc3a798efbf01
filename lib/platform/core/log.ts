import { pino } from "pino";

/** JSON lines on standard error. Standard output is for what a person came to read. */
export const log = pino(
  {
    level: process.env.RATCHET_LOG_LEVEL || "info",
    base: null,
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (level) => ({ level }) },
  },
  process.stderr,
);

/** Drizzle's own message holds the query's parameters, and so the text of traces and secrets. Its cause does not. */
export function logFault(error: unknown, doing: string): void {
  const { name, message, stack, code } = ((error as Error).cause ?? error) as NodeJS.ErrnoException;
  log.error({ error: { name, code, message, stack } }, doing);
}
