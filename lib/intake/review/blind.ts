import { parsed, type Entry } from "@/lib/observe/traces/conversation";
import { readRun } from "@/lib/observe/traces/read-run";
import type { RecordedTrace } from "@/lib/observe/traces/trace";
import { isJsonObject, stringifyJson, type Json } from "@/lib/platform/core/json";

const HIDDEN = "[hidden]";
/** Shorter settings, such as "fast", are also ordinary words of a conversation. */
const PROMPT_LENGTH = 16;
const MODEL_LENGTH = 2;
const MAX_TELLING = 200;
const TELLING_MEMBER =
  /model|provider|system|instruction|backstory|llm|prompt|version|variant|^arm$|config|context|temperature|usage|token|cost|duration|latency|elapsed|score|judge|metadata/i;

/** The prompts and model names in a config or a context. */
function tellingTexts(value: unknown, name = ""): string[] {
  if (typeof value === "string")
    return value.trim().length >= (/model/i.test(name) ? MODEL_LENGTH : PROMPT_LENGTH) ? [value.trim()] : [];
  if (typeof value !== "object" || value === null) return [];
  return Object.entries(value).flatMap(([key, member]) => tellingTexts(member, `${name}/${key}`));
}

function withoutTellingMembers(value: Json): Json {
  if (Array.isArray(value)) return value.map(withoutTellingMembers);
  if (!isJsonObject(value)) return value;
  if ([value.role, value.type].some((role) => role === "system" || role === "developer")) return HIDDEN;
  return Object.fromEntries(
    Object.entries(value)
      .filter(([name]) => !TELLING_MEMBER.test(name))
      .map(([name, member]) => [name, withoutTellingMembers(member)]),
  );
}

/** Replaces `telling` where it is not part of a longer word, as the model "o1" is of the order "no12". */
function replaceWhole(text: string, telling: string): string {
  return text.replaceAll(telling, (found, at: number) =>
    telling.length < PROMPT_LENGTH && /\w/.test(text.charAt(at - 1) + text.charAt(at + found.length))
      ? found
      : HIDDEN,
  );
}

/** Each provider spaces the JSON of a tool call in its own way. */
function respaced(text: string): string {
  if (parsed(text) === text) return text;
  return text.replace(/("(?:[^"\\]|\\.)*")|([,:])|\s+/g, (_, string = "", mark) =>
    mark ? `${mark} ` : string,
  );
}

/** A run's conversation without what would tell which of the two configs it ran on. */
export function readBlind(trace: RecordedTrace, configs: [Json, Json]): Entry[] {
  const entries = readRun(trace);
  const [first, second] = configs.map((config) => tellingTexts(config)) as [string[], string[]];
  const models = Object.entries(isJsonObject(trace.context) ? trace.context : {}).filter(([name]) =>
    /model/i.test(name),
  );
  const telling = [
    ...new Set([
      ...first.filter((text) => !second.includes(text)),
      ...second.filter((text) => !first.includes(text)),
      ...tellingTexts(Object.fromEntries(models)),
      ...tellingTexts(
        trace.steps.map((step) => step.model),
        "model",
      ),
      ...tellingTexts(
        entries.map((entry) => entry.kind === "message" && entry.role === "system" && entry.text),
      ),
    ]),
  ]
    .slice(0, MAX_TELLING)
    // Inside JSON, a text has its quotes and line ends escaped.
    .flatMap((text) => [...new Set([text, stringifyJson(text).slice(1, -1)])])
    .sort((a, b) => b.length - a.length);
  const hide = (text: string): string => telling.reduce(replaceWhole, text);

  // Where the user's own words are known, an input with none is a framework's state, with its settings in it.
  const hasQuestion = entries.some(
    (entry) => entry.kind === "message" && entry.role === "user" && entry.text,
  );

  return entries.flatMap((entry): Entry[] => {
    if (entry.kind === "error") return [{ ...entry, text: hide(entry.text) }];
    if (entry.kind === "tool") {
      const { input, output, error } = entry;
      return [
        {
          ...entry,
          input: input && hide(respaced(input)),
          output: output && hide(output),
          error: error && hide(error),
        },
      ];
    }
    if (entry.role === "system" || (entry.role === "user" && hasQuestion && !entry.text)) return [];
    const data = entry.data && hide(stringifyJson(withoutTellingMembers(parsed(entry.data))));
    return [
      { kind: "message", role: entry.role, text: hide(entry.text), ...(data && data !== "{}" && { data }) },
    ];
  });
}
