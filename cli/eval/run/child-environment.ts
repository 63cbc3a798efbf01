import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { stringifyJson, type JsonObject } from "@/lib/platform/core/json";
import { onExit } from "./on-exit";

/** Any other RATCHET_ variable may be a secret, with which a target could report its own verdict. */
const isWithheld = (name: string): boolean => /^RATCHET_(?!URL$)/i.test(name);

export function childEnvironment(): NodeJS.ProcessEnv {
  const env = { ...process.env };
  for (const name of Object.keys(env).filter(isWithheld)) delete env[name];
  const attributes = [env.OTEL_RESOURCE_ATTRIBUTES?.trim(), "ratchet.eval=true"];
  return { ...env, OTEL_RESOURCE_ATTRIBUTES: attributes.filter(Boolean).join(",") };
}

/** Each run has its own copy, so that one which edits the file changes no other. */
export async function withConfigFile<Value>(
  config: JsonObject,
  work: (env: NodeJS.ProcessEnv) => Promise<Value>,
): Promise<Value> {
  const folder = mkdtempSync(path.join(tmpdir(), "ratchet-eval-"));
  const remove = (): void => rmSync(folder, { recursive: true, force: true });
  const forget = onExit(remove, { alwaysLast: true });
  try {
    const file = path.join(folder, "config.json");
    writeFileSync(file, stringifyJson(config));
    return await work({ ...childEnvironment(), RATCHET_CONFIG_FILE: file });
  } finally {
    forget();
    remove();
  }
}
