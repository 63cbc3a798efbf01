import type { Budget } from "./budget";
import type { CheckedRun } from "./checked-run";
import { isHidden, readContent } from "./content";
import type { Reply } from "./reply";
import { FINAL_ANSWER, type ToolCall } from "./tool-call";

const MAX_SOURCE_LENGTH = 500_000;

/** The texts that a reply may draw on. Null if some are missing, since any fact could have come from those. */
export function readSources(
  run: CheckedRun,
  calls: ToolCall[],
  reply: Reply,
  budget: Budget,
): string[] | null {
  if (calls.some(({ output, failure }) => output.value === null && failure === null)) return null;
  const prompts = [
    run.input,
    run.task,
    reply.before[0],
    ...run.steps.map((step) => (step.kind === "llm" ? step.input : null)),
  ];
  if (prompts.every((prompt) => prompt == null)) return null;

  const given = [
    // The tool by which a model answers holds the reply itself.
    ...calls.filter(({ name }) => name !== FINAL_ANSWER).flatMap(({ input, output }) => [output, input]),
    ...[run.input, run.task, ...(run.earlier ?? [])].map((content) => readContent(content, budget)),
  ];
  if (!given.every(({ whole }) => whole) || reply.before.some(isHidden)) return null;
  const texts = new Set([...given.flatMap(({ texts }) => texts), ...reply.before]);

  for (const { kind, input, output, error } of run.steps) {
    if (error) texts.add(error.slice(0, 1000));
    if (kind === "tool") continue;
    // What a model wrote is no support for what it says next.
    for (const recorded of kind === "llm" ? [input] : [input, output]) {
      const content = readContent(recorded, budget);
      if (!content.whole) return null;
      // A step that wraps or reviews the reply holds a copy of it.
      for (const text of content.texts) if (!text.includes(reply.text)) texts.add(text);
    }
  }
  const length = [...texts].reduce((sum, text) => sum + text.length, 0);
  return length > MAX_SOURCE_LENGTH ? null : [...texts];
}
