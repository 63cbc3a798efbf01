import { existsSync } from "node:fs";
import path from "node:path";
import { z } from "zod";
import { parseOrRefuse } from "@/lib/platform/core/errors";

const secretKey = z
  .string()
  .min(32, "must have at least 32 characters; make one with: openssl rand -hex 32")
  .optional();

const variables = z.object({
  PORT: z.coerce.number("must be a port number").int().min(0).max(65_535).default(4400),
  RATCHET_HOST: z.string().default("127.0.0.1"),
  RATCHET_PUBLIC_URL: z.url({ protocol: /^https?$/, error: "must be an http or https URL" }).optional(),
  RATCHET_DATA_DIR: z.string().default(".ratchet"),
  RATCHET_DATABASE_URL: z
    .string()
    .regex(/^postgres(ql)?:\/\//, "must be a postgres:// URL")
    .optional(),
  RATCHET_RETENTION_DAYS: z.coerce.number("must be a number of days").min(1).max(36_500).optional(),
  RATCHET_ARCHIVE_DIR: z.string().optional(),
  RATCHET_LOG_LEVEL: z.enum(["debug", "info", "warn", "error", "silent"]).optional(),
  RATCHET_SECRET_KEY: secretKey,
  RATCHET_PREVIOUS_SECRET_KEY: secretKey,
  RATCHET_ADMIN_KEY: z
    .string()
    .trim()
    .regex(/^[\x20-\x7e]+$/, "must be printable ASCII, to fit in a header")
    .optional(),
});

export type Environment = z.output<typeof variables>;

/** An empty variable counts as unset. */
export function readEnvironment(): Environment {
  return parseOrRefuse(
    variables,
    Object.fromEntries(Object.entries(process.env).filter(([, value]) => value !== "")),
  );
}

/** The folder that Ratchet is installed in, whether this runs from source or from the bundle. */
export function packageRoot(from = import.meta.dirname): string {
  return existsSync(path.join(from, "package.json")) ? from : packageRoot(path.dirname(from));
}
