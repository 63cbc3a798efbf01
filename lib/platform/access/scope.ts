import { z } from "zod";
import { Refusal } from "@/lib/platform/core/errors";
import { clientId } from "@/lib/platform/core/text";

/** The agents that something reaches: ids, or starts of ids followed by `*`. Null reaches all. */
export type Scope = string[] | null;

const MAX_PATTERNS = 100;

export const agentPatterns = z
  .array(clientId.refine((pattern) => !pattern.slice(0, -1).includes("*"), "may have a * only at its end"))
  .min(1, "must name an agent. Leave it out to reach all")
  .max(MAX_PATTERNS)
  .describe("Ids of agents, or starts of ids followed by `*`");

export function toScope(patterns: string[] | null | undefined): Scope {
  return !patterns || patterns.includes("*") ? null : [...new Set(patterns)].sort();
}

export function reaches(scope: Scope, agentId: string): boolean {
  return (
    scope?.some((pattern) =>
      pattern.endsWith("*") ? agentId.startsWith(pattern.slice(0, -1)) : agentId === pattern,
    ) ?? true
  );
}

/** Whether `outer` reaches every agent that `inner` does, or ever could. */
export function covers(outer: Scope, inner: Scope): boolean {
  return outer === null || (inner?.every((pattern) => reaches(outer, pattern)) ?? false);
}

export const isSameScope = (a: Scope, b: Scope): boolean => covers(a, b) && covers(b, a);

export function unite(a: Scope, b: Scope): Scope {
  return a && b && toScope([...a, ...b]);
}

export const describeScope = (scope: Scope): string => scope?.join(", ") ?? "all agents";

/** It tells nothing of the agent, not even whether there is one. */
export function outOfScope(scope: Scope, agentId: string): string {
  return `"${agentId}" is outside the agents that you are limited to: ${describeScope(scope)}`;
}

export function requireAgent(scope: Scope, agentId: string): void {
  if (!reaches(scope, agentId)) throw new Refusal("forbidden", `The agent ${outOfScope(scope, agentId)}.`);
}

export function requireAllAgents(scope: Scope): void {
  if (scope === null) return;
  throw new Refusal("forbidden", `This concerns all agents, and you are limited to ${describeScope(scope)}.`);
}

/** The scope of something that a caller makes: its own, unless it asks for a narrower one. */
export function narrow(scope: Scope, patterns: string[] | null | undefined): Scope {
  if (!patterns) return scope;
  const wider = patterns.find((pattern) => !reaches(scope, pattern));
  if (wider !== undefined) throw new Refusal("forbidden", `agents: ${outOfScope(scope, wider)}`);
  return toScope(patterns);
}
