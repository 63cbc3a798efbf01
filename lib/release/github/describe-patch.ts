import { createTwoFilesPatch, FILE_HEADERS_ONLY } from "diff";
import type { Review } from "@/lib/release/patches/review";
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
  review?: Review | null;
}

// Together these stay under the 65,536 characters that GitHub allows a body.
const LIMITS = { rationale: 10_000, evidence: 10_000, reviewAndDiff: 40_000, argument: 4200, points: 5200 };

const [REVIEW_START, REVIEW_END] = ["<!-- ratchet-review -->", "<!-- /ratchet-review -->"];

/** Counts only at the start of a body, where no user's text can stand. */
export function marker(patchId: string): string {
  return `<!-- ratchet-patch ${patchId} -->`;
}

export function describePatch(
  { patchId, rationale, evidence, link, review }: PatchSummary,
  files: EditedFile[] = [],
): string {
  const name = `patch \`${patchId}\``;
  const reviewed = review ? [describeReview(review)] : [];
  const diffLimit = LIMITS.reviewAndDiff - reviewed.join("").length;
  const sections = [
    ["Rationale", fenced(rationale, "text", LIMITS.rationale), rationale !== ""],
    ["Evidence", fenced(listed(evidence), "text", LIMITS.evidence), evidence.length > 0],
    ["Diff", fenced(files.map(diffOf).join("").replace(/\n$/, ""), "diff", diffLimit), files.length > 0],
  ] as const;
  return [
    marker(patchId),
    `From Ratchet, ${URL.canParse(link) ? `[${name}](<${new URL(link).href}>)` : name}.`,
    ...sections.filter(([, , isShown]) => isShown).map(([heading, block]) => `## ${heading}\n\n${block}`),
    ...reviewed,
  ].join("\n\n");
}

/** Adds the review to a body, or replaces an earlier one. What people wrote around it stays. */
export function withReview(body: string, review: Review): string {
  const start = body.indexOf(REVIEW_START);
  const end = body.indexOf(REVIEW_END, start);
  return start === -1 || end === -1
    ? `${body}\n\n${describeReview(review)}`
    : body.slice(0, start) + describeReview(review) + body.slice(end + REVIEW_END.length);
}

function describeReview(review: Review): string {
  const prose = (heading: string, text: string) =>
    `### ${heading}\n\n${fenced(text, "text", LIMITS.argument)}`;
  const points = (heading: string, items: string[]) =>
    items.length > 0 ? [`### ${heading}\n\n${fenced(listed(items), "text", LIMITS.points)}`] : [];
  return [
    REVIEW_START,
    "## Review",
    `Advice from the model \`${review.model.replace(/[^\w.:/-]+/g, " ").slice(0, 200)}\`. Nothing acts on it.`,
    prose("Advocate", review.advocate),
    prose("Sceptic", review.sceptic),
    prose(`Verdict: ${review.verdict.replace("_", " ")}`, review.reasoning),
    ...points("Also touches", review.alsoTouches),
    ...points("Should stay", review.shouldStay),
    REVIEW_END,
  ].join("\n\n");
}

function listed(items: string[]): string {
  return items.map((item) => `- ${item}`).join("\n");
}

function diffOf({ path, before, after }: EditedFile): string {
  // The time that a diff takes grows with the square of the lines changed.
  const options = { context: 3, maxEditLength: 1000, headerOptions: FILE_HEADERS_ONLY };
  return (
    createTwoFilesPatch(
      before === null ? "/dev/null" : `a/${path}`,
      `b/${path}`,
      plain(before ?? ""),
      plain(after),
      undefined,
      undefined,
      options,
    ) ?? `${path}: too many changed lines to show here\n`
  );
}
