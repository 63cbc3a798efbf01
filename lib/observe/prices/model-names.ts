import { findProvider } from "@pydantic/genai-prices";

export interface ModelName {
  /** The prefix that stood just before it. */
  provider?: string;
  name: string;
}

/** Programs that serve a model from the user's own machine, where no list price applies. */
export const SELF_HOSTED = /^(ollama(_chat)?|lm_?studio|(hosted_)?vllm|llama_?(cpp|file)|local)$/;

/** Bedrock's region and vendor, as in `us.anthropic.claude-sonnet-4-6`. */
export const BEDROCK_PREFIX =
  /^(?:[a-z-]{2,8}\.)?(?:ai21|amazon|anthropic|cohere|deepseek|google|meta|mistral|openai|qwen|writer)\./;

const MAX_PREFIXES = 8;

/** A name in lower case, and then without each of its prefixes: `openrouter/openai/gpt-4o`, `openai:gpt-4o`. */
export function withoutPrefixes(model: string): ModelName[] {
  const names: ModelName[] = [{ name: model.trim().toLowerCase() }];
  while (names.length <= MAX_PREFIXES) {
    const { name } = names.at(-1)!;
    // A colon also comes before a tag, as in `llama3:8b`, so it ends a prefix only after a provider.
    const beforeColon = /^([a-z_-]+):./.exec(name)?.[1];
    const isProvider =
      beforeColon && (SELF_HOSTED.test(beforeColon) || findProvider({ providerId: beforeColon }));
    const provider = isProvider ? beforeColon : /^([^/]+)\/./.exec(name)?.[1];
    if (!provider) break;
    names.push({ provider, name: name.slice(provider.length + 1) });
  }
  return names;
}

/** Without what names a snapshot of the same model: `-2024-08-06`, `@20250514`, `-0613`, `-002`, `-latest`, `-v1:0`. */
export function undated(name: string): string {
  return name.replace(/-v\d+:\d+$/, "").replace(/[-@](20\d\d-?\d\d-?\d\d|[0-2]\d[0-3]\d|00\d|latest)$/, "");
}
