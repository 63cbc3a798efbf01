/** Where a patch stands. */
export interface PatchStatus {
  id: string;
  agentId: string;
  title: string;
  status:
    "proposed" | "rejected" | "stale" | "verifying" | "kept" | "rolled_back" | "delivering" | "delivered";
  /** The page on which an operator decides. */
  url: string;
  /** Null until it is approved, and for a patch that edits files. */
  version: number | null;
  share: number | null;
  pullRequestUrl: string | null;
  closedReason: string | null;
  /** What the guard concluded. Null until it has. */
  verdict: "better" | "no_worse" | "worse" | "trade_off" | "unverified" | "inconclusive" | null;
  /** When a patch that was kept was rolled back after all. */
  revertedAt: string | null;
  cautions: string[];
}

/** Each hook may be async. */
export interface ProposalOptions {
  /** A sentence that tells the model where to read the text that it would edit. */
  whereToRead?: string;
  onProposed?: (patch: PatchStatus) => unknown;
  /** `false`, a reason or an exception vetoes this call. It does not stop the rollout or the pull request. */
  onBeforeApply?: (patch: PatchStatus) => boolean | string | void | Promise<boolean | string | void>;
  onApplied?: (patch: PatchStatus) => unknown;
}

// An interface would not be assignable to the index signatures that frameworks ask for.
export type ToolSchema = {
  type: "object";
  properties: Record<string, Record<string, unknown>>;
  required: string[];
};

export interface ToolResult {
  /** For the model. */
  text: string;
  isError: boolean;
}

export interface ProposalTool {
  name: string;
  description: string;
  inputSchema: ToolSchema;
  /** Never rejects. */
  call(input: unknown): Promise<ToolResult>;
}
