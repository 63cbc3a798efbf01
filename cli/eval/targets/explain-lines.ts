import type { Adapter } from "./adapter-schema";
import { matchLine } from "./match-line";
import { joinIfOneObject } from "./read-events";

/** Each line with the rules that it matched. */
export function explainLines(texts: string[], adapter: Adapter): { text: string; rules: string[] }[] {
  return joinIfOneObject(texts.map((text) => ({ text }))).map(({ text }) => {
    const { hits = [], errorRule, isResult } = matchLine(text, adapter) ?? {};
    const rules = hits.map(({ label, rule }) => `${label} (${rule.emitAs})`);
    if (errorRule !== undefined) rules.push(`errorEvents.${errorRule}`);
    if (isResult) rules.push("result");
    return { text, rules };
  });
}
