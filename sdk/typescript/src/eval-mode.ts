import { AsyncLocalStorage } from "node:async_hooks";
import { readFileSync } from "node:fs";
import { configJson } from "./deployment.js";
import { parseJson } from "./json.js";

const scope = new AsyncLocalStorage<string>();

/** Calls `fn`. Every run that starts inside it gets `config`, with no version, and is not recorded. */
export function runAsEval<Result>(config: object, fn: () => Result): Result {
  return scope.run(configJson(config), fn);
}

/** The config of the enclosing `runAsEval`, as JSON. */
export function scopedEvalJson(): string | undefined {
  return scope.getStore();
}

/** Throws rather than falls back, since an eval on another config would be worthless. */
export function readEvalFile(): string | undefined {
  const file = process.env.RATCHET_CONFIG_FILE;
  if (!file) return undefined;
  try {
    return configJson(parseJson(readFileSync(file, "utf8").replace(/^\uFEFF/, "")));
  } catch (cause) {
    throw new Error(
      `RATCHET_CONFIG_FILE names ${file}, which is no usable config: ${(cause as Error).message}`,
      {
        cause,
      },
    );
  }
}
