import { createTwoFilesPatch, FILE_HEADERS_ONLY } from "diff";
import { plain } from "./edit-text";
import type { EditedFile } from "./edited-files";
import { fenced } from "./inert-text";

export interface PatchSummary {
  patchId: string;
  title: string;
  rationale: string;
  evidence: string[];
  /** The patch's page. */
  link: string;
}

// Together these stay under the 65,536 characters that GitHub allows a body.
const LIMITS = { rationale: 10_000, evidence: 10_000, diff: 40_000 };

/** Counts only at the start of a body, where no user's text can stand. */
export function marker(patchId: string): string {
  return `<!-- ratchet-patch ${patchId} -->`;
}

export function describePatch(
  { patchId, rationale, evidence, link }: PatchSummary,
  files: EditedFile[] = [],
): string {
  const name = `patch \`${patchId}\``;
  const sections = [
    ["Rationale", fenced(rationale, "text", LIMITS.rationale), rationale !== ""],
    [
      "Evidence",
      fenced(evidence.map((item) => `- ${item}`).join("\n"), "text", LIMITS.evidence),
      evidence.length > 0,
    ],
    ["Diff", fenced(files.map(diffOf).join("").replace(/\n$/, ""), "diff", LIMITS.diff), files.length > 0],
  ] as const;
  return [
    marker(patchId),
    `From Ratchet, ${URL.canParse(link) ? `[${name}](<${new URL(link).href}>)` : name}.`,
    ...sections.filter(([, , isShown]) => isShown).map(([heading, block]) => `## ${heading}\n\n${block}`),
  ].join("\n\n");
}

function diffOf({ path, before, after }: EditedFile): string {
  // The time that a diff takes grows with the square of the lines changed.
  const options = { context: 3, maxEditLength: 1000, headerOptions: FILE_HEADERS_ONLY };
  return (
    createTwoFilesPatch(
      `a/${path}`,
      `b/${path}`,
      plain(before),
      plain(after),
      undefined,
      undefined,
      options,
    ) ?? `${path}: too many changed lines to show here\n`
  );
}
