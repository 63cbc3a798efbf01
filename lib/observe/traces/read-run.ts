import { canonicalJson, isJsonObject, stringifyJson, type Json } from "@/lib/platform/core/json";
import { parsed, readEntries, type Entry, type ToolEntry } from "./conversation";
import type { RecordedTrace, Step } from "./trace";

type ReadableRun = Pick<RecordedTrace, "task" | "input" | "output" | "error" | "steps">;

/** Matching takes time in the square of the length, and nobody reads more. */
const MAX_ENTRIES = 1000;
const TEXT_MEMBER =
  /^(text|message|content|answer|reply|response|output|result|task|question|query|prompt|input)$/;

const isFrom = (role: string) => (entry: Entry | undefined) =>
  entry?.kind === "message" && entry.role === role;
const [isUser, isSystem] = [isFrom("user"), isFrom("system")];

const argumentKeys = new WeakMap<ToolEntry, string>();
function argumentsOf(entry: ToolEntry): string {
  if (!argumentKeys.has(entry)) argumentKeys.set(entry, canonicalJson(parsed(entry.input)));
  return argumentKeys.get(entry)!;
}

function isSame(a: Entry, b: Entry | undefined): boolean {
  if (a.kind === "message" && b?.kind === "message") {
    const [first, second] = [a, b].map(({ text, data }) => text || data);
    return a.role === b.role && first === second;
  }
  if (a.kind !== "tool" || b?.kind !== "tool") return false;
  if (!a.name || !b.name) return a.output === b.output;
  return a.name === b.name && (a.input === null || b.input === null || argumentsOf(a) === argumentsOf(b));
}

function placeOf(entry: Entry, shown: Entry[], from: number): number {
  for (let place = from; place < shown.length; place++) if (isSame(entry, shown[place])) return place;
  return -1;
}

/** Adds to a shown entry what another record of it knows. */
function complete(known: Entry, other: Entry): void {
  if (known.kind === "message" && other.kind === "message" && other.data) known.data ??= other.data;
  if (known.kind !== "tool" || other.kind !== "tool") return;
  known.input ??= other.input;
  known.output ??= other.output;
  known.error ??= other.error;
  argumentKeys.delete(known);
}

/** Puts the entries that are not yet shown in their place among those that are. Gives the place after the last. */
function merge(shown: Entry[], entries: Entry[], from: number): number {
  let [next, fresh] = [from, [] as Entry[]];
  for (const entry of entries.slice(0, MAX_ENTRIES + 1)) {
    if (isSystem(entry)) {
      if (placeOf(entry, shown, 0) >= 0) continue;
      if (shown.some(isSystem)) fresh.push(entry);
      else {
        shown.unshift(entry);
        next += 1;
      }
      continue;
    }
    const place = placeOf(entry, shown, next);
    if (place < 0) {
      fresh.push(entry);
      continue;
    }
    complete(shown[place]!, entry);
    shown.splice(place, 0, ...fresh);
    [next, fresh] = [place + fresh.length + 1, []];
  }
  return fresh.length > 0 ? shown.push(...fresh) : next;
}

/** A conversation too large to store whole is kept as the start of its JSON. This gives its whole messages. */
function salvage(text: string): Entry[] {
  const start = text.slice(0, text.lastIndexOf('},{"role":') + 1);
  const entries = readEntries(`${start}]`) ?? readEntries(`${start}]}`) ?? [];
  return [...entries, { kind: "error", text: "The rest of this conversation was too long to store." }];
}

function readSide(role: string, given: unknown): Entry[] {
  const value = parsed(given as Json);
  const entries = readEntries(value);
  if (entries) return entries;
  if (typeof value === "string") {
    if (/^[[{].*"role":/s.test(value) && value.endsWith(" more characters]")) return salvage(value);
    return value.trim() ? [{ kind: "message", role, text: value.trim() }] : [];
  }
  if (value === null) return [];
  const members = isJsonObject(value) ? Object.entries(value) : [];
  // A prompt beside a question is the agent's own wording.
  const texts = members.filter(([name, member]) => TEXT_MEMBER.test(name) && typeof member === "string");
  const said = texts.find(([name]) => name !== "prompt") ?? texts[0];
  if (!said) return [{ kind: "message", role, text: "", data: stringifyJson(value) }];
  const rest = members.filter((member) => member !== said);
  const data = rest.length > 0 ? stringifyJson(Object.fromEntries(rest)) : undefined;
  return [{ kind: "message", role, text: (said[1] as string).trim(), ...(data && { data }) }];
}

/** Model steps that are no part of the conversation: one around other model calls, or one inside a tool. */
function sideSteps(steps: Step[]): Set<Step> {
  const byId = new Map(steps.map((step) => [step.id, step]));
  const aside = new Set<Step>();
  for (const step of steps.filter(({ kind }) => kind === "llm")) {
    let outer: Step | undefined = step;
    for (let depth = 0; depth < 20 && outer?.parentId; depth++) {
      outer = byId.get(outer.parentId);
      if (outer?.kind === "llm") aside.add(outer);
      if (outer?.kind !== "tool") continue;
      aside.add(step);
      break;
    }
  }
  return aside;
}

/** What a model was sent. A template around the user's words is those words, and not another message. */
function sentTo(step: Step, asked: Entry | undefined): Entry[] {
  const sent = readEntries(step.input as Json) ?? [];
  if (asked?.kind !== "message" || !asked.text || sent.some((entry) => isSame(asked, entry))) return sent;
  const place = sent.findLastIndex(
    (entry) => entry.kind === "message" && isUser(entry) && entry.text.includes(asked.text),
  );
  return place < 0 ? sent : sent.with(place, asked);
}

const asText = (value: unknown): string | null =>
  value === null || typeof value === "string" ? value : stringifyJson(value);

/** Any run as one conversation. Its input, steps and output often repeat each other, and each message comes once. */
export function readRun({ task, input, output, error, steps }: ReadableRun): Entry[] {
  const shown = readSide("user", input).slice(0, MAX_ENTRIES + 1);
  const asked = shown.findLast(isUser);
  // An input that ends with the user is history. Any other already holds some of what the run did.
  const start = isUser(shown.at(-1)) ? shown.at(-1) : undefined;
  const ownStart = () => (start ? shown.indexOf(start) + 1 : 0);
  const [aside, claimed] = [sideSteps(steps), new Set<Entry>()];
  let next = ownStart();

  function addError(text: string | null): void {
    if (
      text &&
      !shown.some(
        (entry) => (entry.kind === "tool" ? entry.error : entry.kind === "error" && entry.text) === text,
      )
    )
      shown.push({ kind: "error", text });
  }

  function addTool({ name, input, output, error }: Step): void {
    const entry: ToolEntry = { kind: "tool", name, input: asText(input), output: asText(output), error };
    const open = shown.slice(ownStart()).filter((other) => !claimed.has(other));
    const call =
      open.find((other) => isSame(entry, other)) ??
      open.find((other) => other.kind === "tool" && other.name === name && other.output === null);
    if (call) complete(call, entry);
    else next = shown.push(entry);
    claimed.add(call ?? entry);
  }

  function addModelCall(step: Step): void {
    const sent = sentTo(step, asked);
    const said = sent.filter((entry) => !isSystem(entry));
    // A model that keeps the history itself is sent only the new message, which may be a second "yes".
    const isNew = said.length === 1 && isUser(said[0]) && !isSame(said[0]!, asked ?? shown.find(isUser));
    const from = isNew ? Math.max(0, next - 1) : 0;
    if (sent.length > 0) next = Math.max(merge(shown, sent, from), next);
    // Some frameworks record the whole request, in a form of their own, as a step's output.
    const answer = readSide("assistant", step.output).filter(
      (entry) => !(entry.kind === "message" && !entry.text && entry.data?.startsWith('{"messages":')),
    );
    next = merge(shown, answer, answer.some(isUser) ? 0 : next);
  }

  for (const step of steps) {
    if (shown.length > MAX_ENTRIES) break;
    if (step.kind === "tool") addTool(step);
    if (step.kind !== "llm") continue;
    if (!aside.has(step)) addModelCall(step);
    addError(step.error);
  }
  if (shown.length > MAX_ENTRIES)
    shown.splice(MAX_ENTRIES, Infinity, { kind: "error", text: "The rest of this run is too long to show." });

  // An output may gather all the run's calls into its last message, after the text.
  const given = readSide("assistant", output);
  const isWhole = given.some(isUser);
  const answer = given.filter(
    (entry) =>
      isWhole || entry.kind !== "tool" || entry.output !== null || placeOf(entry, shown, ownStart()) < 0,
  );
  const lastAsked = shown.findLastIndex(isUser) + 1;
  merge(shown, answer, isWhole ? 0 : answer.length === 1 ? lastAsked : ownStart());
  for (const step of steps.filter(({ kind }) => kind === "other").slice(0, MAX_ENTRIES)) addError(step.error);
  addError(error);
  if (task && !shown.some(isUser))
    shown.splice(Number(isSystem(shown[0])), 0, { kind: "message", role: "user", text: task });
  return shown;
}

/** What each run of a session adds to it, oldest first. History that a turn sends again is left out. */
export function readTurns(runs: ReadableRun[]): Entry[][] {
  const before: Entry[] = [];
  return runs.map((run) => {
    const entries = readRun(run);
    const asked = entries.findLastIndex(isUser);
    // A run with no new question goes on from where the last one stopped, as after an approval.
    const stopped = before.slice(Math.max(0, before.findLastIndex(isUser)));
    const goesOn =
      stopped.length > 1 &&
      entries.length > asked + stopped.length &&
      stopped.every((entry, index) => isSame(entry, entries[asked + index]));
    const historyEnd = goesOn ? asked + stopped.length : asked;

    let next = 0;
    const added = entries.filter((entry, index) => {
      if (isSystem(entry)) return placeOf(entry, before, 0) < 0;
      const place = index < historyEnd ? placeOf(entry, before, next) : -1;
      if (place < 0) return true;
      complete(before[place]!, entry);
      next = place + 1;
      return false;
    });
    before.push(...added);
    return added;
  });
}
