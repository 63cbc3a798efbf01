import type { Patch } from "./patch";

export type ShownStatus = Patch["status"] | "reverted";

/** A verdict is final, so a reverted patch keeps the status `kept`. People are shown what became of it. */
export function shownStatus({
  status,
  revertedAt,
}: {
  status: Patch["status"];
  revertedAt: unknown;
}): ShownStatus {
  return revertedAt === null ? status : "reverted";
}
