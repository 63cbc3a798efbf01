import { REVIEW } from "./names";
import { RANK, type RankName } from "./score";

const wordsOf = (list: string): Set<string> => new Set(list.split(" "));
const MACHINES = wordsOf(
  "agent ai api auto automated automatic bot check checker ci classifier code eval evaluation evaluator " +
    "grader heuristic judge llm machine metric model opentelemetry pytest rule script test verifier",
);
const END_USERS = wordsOf("customer enduser feedback human person thumb user visitor");
const DEFAULT_SOURCES: Record<RankName, string> = { machine: "api", user: "user", person: "person" };

function names(source: string, kind: Set<string>): boolean {
  const words = source
    .replace(/([a-z])([A-Z])/g, "$1 $2")
    .toLowerCase()
    .split(/[^a-z]+/);
  return words.some((word) => kind.has(word) || kind.has(word.replace(/s$/, "")));
}

/**
 * Who speaks in a score that a key sends. An operator's key is a person unless its source names a machine.
 * Any other is at most an end user, whatever its source or the rank from an export says.
 */
export function speakerOf(
  isOperator: boolean,
  given: { source?: string | null; rank?: RankName | null },
): { source: string; rank: number } {
  const source = given.source?.trim() ?? "";
  const bySource = names(source, MACHINES)
    ? "machine"
    : isOperator
      ? "person"
      : names(source, END_USERS)
        ? "user"
        : "machine";
  const claimed = given.rank ?? bySource;
  const rank = claimed === "person" && !isOperator ? "user" : claimed;
  return { source: source || DEFAULT_SOURCES[rank], rank: RANK[rank] };
}

/** Why this speaker may not use this name, if so. */
export function reservedName({ name, rank }: { name: string; rank: number }): string | undefined {
  if (name !== REVIEW || rank === RANK.person) return undefined;
  return `name: "${REVIEW}" is a person's label, so it needs an operator's key and no machine as its source`;
}
