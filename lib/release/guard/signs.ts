import { z } from "zod";
import type { Behaviour } from "@/lib/diagnose/checks/behaviour";

// The signs by which two arms' behaviour is compared. None is a measure of quality: a hand-off marks the good
// runs of one agent and the bad runs of another.

export interface Sign {
  /** Completes "The candidate … in 38% of runs". */
  words: string;
  valueOf(behaviour: Behaviour): number | boolean;
  /** A `count` is compared by its geometric mean, and any other as a rate. */
  isCount?: true;
  /** The least shift that matters: in points for a rate, and as a factor for a count. */
  least: number;
  /** Less of it needs no one's look. */
  isOneSided?: true;
  /** Much more of it is a collapse, whatever the agent does. */
  canCollapse?: true;
  /** A retry, a fallback or a mended tool changes it. */
  comesWithRescue?: true;
}

const fault = { least: 0.05, isOneSided: true } as const;

export const SIGNS: Record<string, Sign> = {
  empty: { words: "gives no reply", valueOf: (run) => run.reply === null, ...fault, canCollapse: true },
  noOutput: { words: "returns nothing", valueOf: (run) => !run.hasOutput, ...fault, canCollapse: true },
  givesUp: { words: "refuses or gives up", valueOf: (run) => run.givesUp, least: 0.05, canCollapse: true },
  // It takes more than one run to tell, so `signsOf` fills it in.
  repeats: {
    words: "gives one and the same reply to different questions",
    valueOf: () => 0,
    least: 0.1,
    isOneSided: true,
    canCollapse: true,
  },
  toolsDown: {
    words: "has every tool call fail",
    valueOf: (run) => run.toolCalls > 0 && run.toolErrors === run.toolCalls,
    ...{ ...fault, canCollapse: true, comesWithRescue: true },
  },
  noTool: { words: "calls no tool", valueOf: (run) => run.toolCalls === 0, least: 0.05 },
  toolError: {
    words: "has a tool call fail",
    valueOf: (run) => run.toolErrors > 0,
    ...fault,
    comesWithRescue: true,
  },
  finding: { words: "has a serious finding", valueOf: (run) => run.hasSeriousFinding, ...fault },
  turnLimit: {
    words: "stops short of an answer, as at a turn limit",
    valueOf: (run) => run.hitsTurnLimit,
    ...fault,
  },
  steps: {
    words: "steps",
    valueOf: (run) => Math.log1p(run.steps),
    isCount: true,
    least: 1.12,
    comesWithRescue: true,
  },
  length: { words: "characters", valueOf: (run) => Math.log1p(run.replyLength), isCount: true, least: 1.25 },
};

export const TOOL_PREFIX = "tool:";
const MAX_TOOLS = 30;
const MAX_REPLIES = 20;

export function signNamed(key: string): Sign {
  if (!key.startsWith(TOOL_PREFIX)) return SIGNS[key]!;
  const name = key.slice(TOOL_PREFIX.length);
  return {
    words: `calls the tool "${name}"`,
    valueOf: (run) => run.tools.includes(name),
    least: 0.1,
    comesWithRescue: true,
  };
}

export const NO_CONTENT: Behaviour = {
  ...{ question: null, reply: null, replyLength: 0, hasOutput: false, givesUp: false, hitsTurnLimit: false },
  ...{ hasSeriousFinding: false, steps: 0, toolCalls: 0, toolErrors: 0, tools: [] },
};

/** An arm's commonest replies: a hash, the question that it first answered, and how often it answered another. */
export const repliesSchema = z.array(z.tuple([z.number(), z.number().nullable(), z.int()]));
type Replies = z.infer<typeof repliesSchema>;

/** Whether this is the arm's commonest reply, given to a new question. It works in any language. */
function noteReply(replies: Replies, { question, reply }: Behaviour): boolean {
  if (reply === null) return false;
  const known = replies.find(([hash]) => hash === reply);
  if (!known) {
    const rarest = replies.reduce(
      (least, entry, index) => (entry[2] < replies[least]![2] ? index : least),
      0,
    );
    if (replies.length === MAX_REPLIES) replies.splice(rarest, 1);
    replies.push([reply, question, 0]);
    return false;
  }
  if (question !== null && question === known[1]) return false;
  known[2] += 1;
  return replies.every(([, , count]) => count <= known[2]);
}

/** A run's value of each sign. A tool is there only if it was called. `repeats` is given if it is known already. */
export function signsOf(
  behaviour: Behaviour,
  tools: string[],
  replies: Replies,
  repeats?: number,
): Record<string, number> {
  const signs: Record<string, number> = {};
  for (const [name, { valueOf }] of Object.entries(SIGNS)) signs[name] = Number(valueOf(behaviour));
  signs.repeats = repeats ?? Number(noteReply(replies, behaviour));
  for (const name of behaviour.tools)
    if (tools.includes(name) || (tools.length < MAX_TOOLS && tools.push(name))) signs[TOOL_PREFIX + name] = 1;
  return signs;
}
