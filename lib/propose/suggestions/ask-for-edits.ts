import { z } from "zod";
import { applyChange, fingerprint, textEdit, type Change } from "@/lib/agents/configs/change";
import { checkChangedCode } from "@/lib/agents/configs/tool-source";
import { Refusal } from "@/lib/platform/core/errors";
import { stringifyJson, type Json, type JsonObject } from "@/lib/platform/core/json";
import { childPointer, jsonPointer } from "@/lib/platform/core/json-pointer";
import { requiredText } from "@/lib/platform/core/text";
import { askModel } from "@/lib/platform/models/ask-model";
import type { ModelSettings } from "@/lib/platform/models/settings";
import { changeKind, risk } from "@/lib/release/patches/patch";

const MAX_EDITS = 5;
const MAX_REPLACEMENT = 4000;

const answerSchema = z.object({
  title: requiredText(200),
  rootCause: requiredText(2000),
  rationale: requiredText(5000),
  changeKind,
  risk,
  edits: z
    .array(textEdit.extend({ replace: z.string().max(MAX_REPLACEMENT) }))
    .max(MAX_EDITS)
    .default([]),
  rewrite: z
    .object({ path: jsonPointer, source: z.string().min(1) })
    .nullish()
    .describe("The whole new code of one tool, in place of edits"),
});

type Answer = z.output<typeof answerSchema>;
export type Suggestion = Omit<Answer, "edits" | "rewrite"> & { edits: NonNullable<Change["edits"]> };

const INSTRUCTIONS = `You improve an AI agent by editing its prompts, skill text or tool code.
Find the root cause of the problem in the evidence, and make the one smallest change that cures it. Removing text is as good as adding it. Do not repeat a change that was rejected, rolled back or dropped.
Each edit replaces text that occurs exactly once at its path. To rewrite a tool, give its whole new source instead, in the same language and with the same interface.`;

/** The texts at or under the allowed paths, by their pointers. */
export function editableTexts(value: Json, allowed: string[], path = ""): Record<string, string> {
  if (typeof value === "string")
    return allowed.some((root) => `${path}/`.startsWith(`${root}/`)) ? { [path]: value } : {};
  if (typeof value !== "object" || value === null) return {};
  return Object.assign(
    {},
    ...Object.entries(value).map(([key, item]) => editableTexts(item, allowed, childPointer(path, key))),
  );
}

/** Whatever the model was told, this is what bounds its patch. */
function editsOf(
  { edits, rewrite }: Answer,
  config: JsonObject,
  texts: Record<string, string>,
): Suggestion["edits"] {
  if (Boolean(rewrite) === edits.length > 0)
    throw new Refusal("invalid", "Give either edits or one rewrite.");
  const all = rewrite
    ? [{ path: rewrite.path, find: texts[rewrite.path] ?? "", replace: rewrite.source }]
    : edits;
  const outside = all.find(({ path }) => !Object.hasOwn(texts, path));
  if (outside)
    throw new Refusal(
      "invalid",
      `${outside.path} may not be edited. These may: ${Object.keys(texts).join(", ")}`,
    );
  const changed = applyChange(config, { edits: all });
  if (fingerprint(changed) === fingerprint(config)) throw new Refusal("invalid", "That changes nothing.");
  if (!checkChangedCode(config, changed) && rewrite)
    throw new Refusal("invalid", "Only a tool's source may be rewritten. Use edits for text.");
  return all;
}

export interface EditRequest {
  config: JsonObject;
  editablePaths: string[];
  /** What to achieve, in Ratchet's own words. */
  goal: string;
  /** From traces and people, and so fenced. */
  evidence: unknown;
}

export async function askForEdits(
  model: ModelSettings,
  { config, editablePaths, goal, evidence }: EditRequest,
): Promise<Suggestion> {
  const texts = editableTexts(config, editablePaths);
  if (Object.keys(texts).length === 0)
    throw new Refusal("conflict", "The config has no text under the paths that a model may edit.");
  const answer = await askModel(model, {
    instructions: INSTRUCTIONS,
    trusted: `${goal}\n\nThe texts that you may edit, by path:\n${stringifyJson(texts, null, 1)}`,
    untrusted: evidence,
    answer: answerSchema,
    check: (candidate) => editsOf(candidate, config, texts),
  });
  const { title, rootCause, rationale, changeKind: kind, risk: level } = answer;
  return {
    title,
    rootCause,
    rationale,
    changeKind: kind,
    risk: level,
    edits: editsOf(answer, config, texts),
  };
}
