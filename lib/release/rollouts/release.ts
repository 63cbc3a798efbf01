import type { Run } from "@/lib/observe/traces/recent-runs";
import type { RunChange } from "@/lib/observe/traces/run-change";
import type { Event, EventType } from "@/lib/platform/events/event";
import type { RolloutPlan } from "@/lib/release/guard/guard";
import type { RollbackRow } from "./rollback";
import type { StoredRollout } from "./rollout";
import type { RolloutPoint } from "./rollout-points";

export interface RolloutState extends StoredRollout {
  /** Its patch's. */
  title: string;
}

/** What an agent should run, and how far that has been confirmed. */
export interface Release {
  agentId: string;
  stableVersion: number | null;
  /** The running rollout. The step that ends it leaves it here, with its `endedAt`. */
  rollout: RolloutState | null;
  /** The latest few, newest first. */
  rollbacks: RollbackRow[];
}

export interface Approval extends RolloutPlan {
  patchId: string;
  title: string;
  version: number;
  /** The last trace that has arrived. */
  afterSeq: number;
  /** The stable version's latest runs, oldest first. */
  earlier: Run[];
}

export interface RollbackRequest {
  reason: string;
  fromVersion?: number | null;
  toVersion?: number | null;
  /** Where the stable version came from. */
  stable: { baseVersion: number | null; patchId: string | null };
}

export interface VersionReport {
  version: number;
  candidateVersion?: number | null;
  error?: string | null;
}

/** Everything that can happen to a release. */
export type ReleaseInput =
  | ({ type: "approve" } & Approval)
  | { type: "runs"; changes: RunChange[] }
  | ({ type: "report" } & VersionReport)
  | { type: "keep"; patchId: string; reason: string }
  | ({ type: "roll_back" } & RollbackRequest)
  | { type: "time" };

export interface ReleaseEvent {
  type: EventType;
  data: Event["data"];
  /** Set where it is not whoever caused the input. */
  actor?: string;
  notify?: boolean;
}

/** One step of a release: the next state, and what to record with it. */
export interface Transition {
  release: Release;
  events: ReleaseEvent[];
  points: RolloutPoint[];
}

/** A transition while it is being built. */
export interface Step extends Transition {
  now: number;
  newId(): string;
}

export function runningIn({ rollout }: Release): RolloutState | null {
  return rollout?.endedAt === null ? rollout : null;
}
