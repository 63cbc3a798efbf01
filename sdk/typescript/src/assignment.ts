import { createHash } from "node:crypto";
import type { Deployment, Version } from "./deployment.js";

/** Every SDK must agree on this, so that a session keeps its version across processes and languages. */
export function sessionPoint(rolloutId: string, sessionId: string): number {
  return createHash("sha256").update(`${rolloutId}:${sessionId}`).digest().readUInt32BE(0) / 2 ** 32;
}

/** `draw`, from [0, 1), places a run that has no session. */
export function assign(
  { stable, candidate }: Deployment,
  sessionId: string | undefined,
  draw: number,
): Version {
  if (!candidate) return stable;
  const point = sessionId === undefined ? draw : sessionPoint(candidate.rolloutId, sessionId);
  return point < candidate.share ? candidate : stable;
}
