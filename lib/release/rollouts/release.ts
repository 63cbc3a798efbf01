import type { ScoreSettings } from "@/lib/agents/settings/scores";
import type { ChangedRun, RunChange } from "@/lib/observe/traces/run-change";
import type { Event, EventType } from "@/lib/platform/events/event";
import type { Baseline, Checks, RolloutPlan, RunStart } from "@/lib/release/guard/guard";
import type { Ledger } from "@/lib/release/guard/ledger";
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

export interface Approval extends Omit<RolloutPlan, "startedAt">, Omit<Baseline, "earlier"> {
  patchId: string;
  title: string;
  version: number;
  /** The last trace that has arrived. */
  afterSeq: number;
  /** The stable version's latest runs, oldest first. */
  earlier: ChangedRun[];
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
  | { type: "starts"; runs: (Omit<RunStart, "arm"> & { configVersion: number })[] }
  | { type: "checks"; scores: ScoreSettings; checks: Map<string, Checks> }
  /** The guard starts again, from the rollout's stored runs. */
  | { type: "recount"; scores: ScoreSettings; earlier: ChangedRun[]; changes: RunChange[] }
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
  ledger: Ledger;
}

/** A transition while it is being built. */
export interface Step extends Transition {
  now: number;
  newId(): string;
}

export function runningIn({ rollout }: Release): RolloutState | null {
  return rollout?.endedAt === null ? rollout : null;
}
