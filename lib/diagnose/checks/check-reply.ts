import type { Finding } from "@/lib/observe/traces/finding";
import type { Budget } from "./budget";
import { checkFacts } from "./check-facts";
import type { CheckedRun } from "./checked-run";
import { falseFailure, falseSuccess } from "./contradictions";
import { TOKEN } from "./facts";
import { newFinding } from "./new-finding";
import { readReply, type Reply } from "./reply";
import { readSources } from "./sources";
import { isEmpty, resultData, type ToolCall } from "./tool-call";
import type { Toolbox } from "./toolbox";

const NO_DATA =
  /\bI (?:do not|don't) have (?:access to|any (?:data|information))\b|\bI(?: am|'m| was)? (?:unable to|cannot|can't|could not|couldn't) (?:access|retrieve|look up)\b/i;
const PLACEHOLDER =
  /\{\{ ?[\w.]{1,60} ?\}\}|\$\{[\w.]{1,60}\}|\[object Object\]|[$€£](?:undefined|NaN|None|null)\b/;
const CITATION =
  /\b(?:I (?:have )?(?:called|ran|used)|according to) (?:the )?`?([\w-]{1,100})(`| tool)?|\b([\w-]{1,100})(`| tool)?(?: tool)? (?:returned|reported)\b/gi;

function inventedCall(reply: Reply, run: CheckedRun, sources: string[], toolbox: Toolbox): Finding | null {
  // With no steps recorded any tool may have run, and in a session it may have run in an earlier turn.
  if (run.steps.length === 0 || run.earlier?.length) return null;
  const called = new Set(run.steps.map(({ name }) => name));
  for (const match of reply.text.matchAll(CITATION)) {
    const name = (match[1] ?? match[3])!;
    // A tool may be named "search", which is also a word.
    const namesTool = toolbox.has(name) && Boolean(match[2] ?? match[4] ?? /[_A-Z]/.test(name));
    if (!namesTool || called.has(name)) continue;
    if (sources.some((text) => text === name || text.includes(`"${name}"`))) return null;
    const evidence = { step: reply.step, tool: name, actual: match[0] };
    return newFinding("hallucinated_result", `The reply cites ${name}, which was never called.`, evidence);
  }
  return null;
}

function ignoredData({ text }: Reply, call: ToolCall): Finding | null {
  const denial = NO_DATA.exec(text);
  if (!denial || !call.output.whole) return null;
  const words = new Set(text.toLowerCase().match(TOKEN));
  const held = call.output.texts.join(" ").toLowerCase().match(TOKEN) ?? [];
  const asked = new Set(call.input.texts.join(" ").toLowerCase().match(TOKEN));
  if (held.some((word) => words.has(word) && !asked.has(word) && (word.length > 3 || /\d/.test(word))))
    return null;
  const message = `The reply says that it has no data, though ${call.name} returned some.`;
  return newFinding("unused_result", message, { step: call.step, tool: call.name, actual: denial[0] });
}

function leftPlaceholder({ text }: Reply, call: ToolCall, sources: string[]): Finding | null {
  // A reply that shows code, or quotes a template that it was given, has placeholders on purpose.
  const actual = text.includes("`") ? undefined : PLACEHOLDER.exec(text)?.[0];
  if (actual === undefined || sources.some((source) => source.includes(actual))) return null;
  const message = `The reply has ${actual} where a value should be.`;
  return newFinding("incomplete_integration", message, { step: call.step, tool: call.name, actual });
}

export function checkReply(
  run: CheckedRun,
  calls: ToolCall[],
  toolbox: Toolbox,
  unsupportedShare: number,
  budget: Budget,
): Finding[] {
  const reply = readReply(run, budget);
  if (!reply) return [];
  const sources = readSources(run, calls, reply, budget);
  const last = calls.at(-1);
  const gaveData =
    last?.failure === null && last.output.value !== null && !isEmpty(resultData(last.output.value));
  const wording = { ...reply, text: reply.text.replaceAll("’", "'") };

  return [
    falseSuccess(wording, calls) ?? falseFailure(wording, calls, sources ?? []),
    sources &&
      (inventedCall(wording, run, sources, toolbox) ??
        checkFacts(reply, sources, calls.length > 0, unsupportedShare)),
    gaveData && calls.every(({ failure }) => failure === null) ? ignoredData(wording, last) : null,
    gaveData && sources ? leftPlaceholder(wording, last, sources) : null,
  ].filter((finding) => finding !== null);
}
