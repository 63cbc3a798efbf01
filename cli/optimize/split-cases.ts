import { createHash } from "node:crypto";
import type { Case } from "@/lib/evaluate/case";

const MIN_HELD_BACK = 2;

/** By a hash of the id, so that neither a rerun nor a new order shows the model what was hidden before. */
export function splitCases(cases: Case[], share: number): { shown: Case[]; heldBack: Case[] } {
  const count = Math.floor(cases.length * share);
  const hashOf = ({ id }: Case): string => createHash("sha256").update(id).digest("hex");
  const hidden = new Set(count < MIN_HELD_BACK ? [] : cases.map(hashOf).sort().slice(0, count));
  return {
    shown: cases.filter((each) => !hidden.has(hashOf(each))),
    heldBack: cases.filter((each) => hidden.has(hashOf(each))),
  };
}
