import { z } from "zod";
import { isJsonObject, nestsDeeperThan, stringifyJson, type JsonObject } from "@/lib/platform/core/json";

const MAX_CONFIG_BYTES = 1024 * 1024;
const MAX_CONFIG_DEPTH = 32;

/** Passes the object through as it is. A record schema would drop a member named "__proto__". */
export const jsonObject = z
  .unknown()
  .refine(isJsonObject, { error: "must be a JSON object", abort: true })
  .refine((value) => !nestsDeeperThan(value, MAX_CONFIG_DEPTH), {
    error: `must not nest deeper than ${MAX_CONFIG_DEPTH} levels`,
    abort: true,
  })
  .refine(
    (value) => Buffer.byteLength(stringifyJson(value)) <= MAX_CONFIG_BYTES,
    "must be at most 1 MB of JSON",
  )
  .meta({ type: "object" }) as z.ZodType<JsonObject>;

export const versionNumber = z
  .int()
  .min(1)
  .max(2 ** 31 - 1);
