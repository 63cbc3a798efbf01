import type { JudgeDefinition } from "./judge";

// Apart from the schemas, so that the form can show these without loading those.
export const DEFAULT_CAP = 2000;

/** A rule costs nothing, so it reads every run. */
export const defaultRate = (kind: JudgeDefinition["kind"]): number => (kind === "rubric" ? 0.1 : 1);
