import { describeIssues } from "@/lib/platform/core/errors";
import { modelSettings, type ModelSettings } from "@/lib/platform/models/settings";
import type { GraderOptions } from "./eval/run/options";
import { UsageError } from "./eval/run/usage-error";

const variable = (name: string): string | undefined => process.env[name]?.trim() || undefined;

/** Anthropic's own clients take this variable without /v1, and others with it. */
const withVersion = (url: string): string => `${url.replace(/(\/v1)?\/*$/, "")}/v1`;

/** The model that `--model`, or else RATCHET_MODEL, names. */
export function readModel(options: GraderOptions): ModelSettings {
  const spec = options.model ?? variable("RATCHET_MODEL");
  const [, vendor, model] = /^(anthropic|openai):(.+)$/.exec(spec ?? "") ?? [];
  if (!vendor) {
    throw new UsageError("Name a model as anthropic:NAME or openai:NAME, with --model or RATCHET_MODEL.");
  }
  const [keyName, urlName] = [`${vendor.toUpperCase()}_API_KEY`, `${vendor.toUpperCase()}_BASE_URL`];
  const [apiKey, url] = [variable(keyName), variable(urlName)];
  if (!apiKey && !url) throw new UsageError(`Set ${keyName}, or ${urlName} for an endpoint with no key.`);

  const parsed = modelSettings.safeParse({
    ...(vendor === "anthropic"
      ? { provider: vendor, baseUrl: url && withVersion(url) }
      : { provider: url ? "openai-compatible" : vendor, baseUrl: url }),
    model,
    apiKey,
    maxOutputTokens: options.maxOutputTokens,
    timeoutMs: options.modelTimeout,
  });
  if (parsed.success) return parsed.data;
  throw new UsageError(
    describeIssues(parsed.error)
      .replace("baseUrl", urlName)
      .replace("apiKey", keyName)
      .replace("maxOutputTokens", "--max-output-tokens")
      .replace("timeoutMs", "--model-timeout"),
  );
}
