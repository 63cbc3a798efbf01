import type { Usage } from "@/lib/observe/traces/trace";
import { formatCount } from "@/lib/platform/core/format";

const list = (parts: [number | null, string][]): string =>
  parts.flatMap(([count, words]) => (count ? `${formatCount(count)} ${words}` : [])).join(", ");

/** In words, the parts of each total. Empty where there are none. */
export function tokenParts(usage: Usage): { input: string; output: string } {
  return {
    input: list([
      [usage.cacheReadTokens, "read from cache"],
      [usage.cacheWriteTokens, "written to cache"],
    ]),
    output: list([[usage.reasoningTokens, "reasoning"]]),
  };
}
