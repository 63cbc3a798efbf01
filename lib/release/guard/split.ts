import type { EvidenceState } from "./evidence-state";
import type { RolloutPlan } from "./guard";
import { timeoutsKnownAt } from "./timing";

// Runs that hang or crash are never heard of, and show only as a candidate that has less than its share.

/** In standard errors. With notices of starts, few runs can go missing, and a shortfall is likelier to be luck. */
const LOPSIDED = { withoutNotices: 1.5, withNotices: 3 };
const LEAST_SHORTFALL = 0.1;
/** The split has ruled out that this part of the runs is missing once it is e^2 times likelier that none is. */
const MISSING = { part: 0.2, logOdds: 2 };

/** Why the split withholds a keep: it is `lopsided`, or a little `short` while timeouts may still be to come. */
export function splitObjection({ share }: RolloutPlan, state: EvidenceState): "lopsided" | "short" | null {
  const { candidate, control } = state.split;
  const units = candidate + control;
  const missing = (control * share) / (1 - share) - candidate;
  if (share === 1 || missing <= 1) return null;

  const z = (share * units - candidate) / Math.sqrt(units * share * (1 - share));
  const limit = state.hearsOfStarts ? LOPSIDED.withNotices : LOPSIDED.withoutNotices;
  if (z > limit && missing > LEAST_SHORTFALL * (candidate + missing)) return "lopsided";
  const forMissing = candidate * Math.log(1 - MISSING.part) - units * Math.log(1 - share * MISSING.part);
  return state.timing.elapsed < timeoutsKnownAt(state) && forMissing > -MISSING.logOdds ? "short" : null;
}
