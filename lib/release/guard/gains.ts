import { rateEvidence, type Count } from "./rate-test";
import { isShown } from "./sequential";

// Whether a patch helped: in success, in a score, or in the rate of the problem that it aims at.

/** The chance of calling a useless patch better, shared among the rates that are tested. */
const ALPHA_BETTER = 0.008;
/** The chance of ruling out a gain that is there. */
const ALPHA_RULED_OUT = 0.05;
/** The gain sought is half of the control's rate, within these bounds. */
const SOUGHT = { least: 0.02, most: 0.1 };

/** In standard errors. */
const UNLIKELY = 1.5;

export interface GainTest {
  /** Of bad outcomes. */
  candidate: number;
  control: number;
  sought: number;
  /** Positive for a gain. */
  z: number;
  isShown: boolean;
  isRuledOut(): boolean;
  /** Short of ruled out, but no longer worth waiting for. */
  isUnlikely(): boolean;
}

export function testGain([candidate, control]: [Count, Count], rates: number): GainTest {
  const usual = control.bad / control.all;
  const sought = Math.min(Math.max(usual / 2, SOUGHT.least), SOUGHT.most);
  const gain = rateEvidence(control, candidate, 0);
  return {
    ...{ candidate: candidate.bad / candidate.all, control: usual, sought, z: gain.z },
    isShown: isShown(
      { alpha: ALPHA_BETTER / rates, effect: Math.max(sought, 0.6 * usual), spread: 0.6 },
      gain,
    ),
    isUnlikely: () => rateEvidence(candidate, control, -sought).z >= UNLIKELY,
    isRuledOut: () =>
      isShown(
        { alpha: ALPHA_RULED_OUT, effect: sought, spread: 0.3 },
        rateEvidence(candidate, control, -sought),
      ),
  };
}
