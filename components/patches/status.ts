import { Archive, Ban, Check, Clock, FlaskConical, GitPullRequestDraft, Undo2 } from "lucide-react";
import type { Look } from "@/components/ui/badge";
import type { Patch } from "@/lib/release/patches/patch";
import type { ShownStatus } from "@/lib/release/patches/shown-status";

export const PATCH_STATUS: Record<ShownStatus, Required<Look>> = {
  proposed: { label: "Waiting", tone: "warn", icon: Clock },
  verifying: { label: "On trial", tone: "info", icon: FlaskConical },
  kept: { label: "Kept", tone: "good", icon: Check },
  rolled_back: { label: "Rolled back", tone: "bad", icon: Undo2 },
  reverted: { label: "Reverted", tone: "neutral", icon: Undo2 },
  delivering: { label: "Delivering", tone: "info", icon: GitPullRequestDraft },
  delivered: { label: "Delivered", tone: "neutral", icon: GitPullRequestDraft },
  rejected: { label: "Rejected", tone: "neutral", icon: Ban },
  stale: { label: "Stale", tone: "neutral", icon: Archive },
};

export function describeProposer({ proposer, proposedBy }: Pick<Patch, "proposer" | "proposedBy">): string {
  return {
    hexagram: "the hexagram strategy",
    strategy: `the strategy "${proposedBy}"`,
    agent: `the agent, with the ${proposedBy.startsWith('key "') ? proposedBy : `key "${proposedBy}"`}`,
    incident: "the incident detector",
    model: `the model ${proposedBy}`,
    person: proposedBy,
  }[proposer];
}
