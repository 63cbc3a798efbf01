import { plural } from "@/lib/core/format";
import { cut } from "@/lib/core/text";
import { gradeOf, type Grade, type Result } from "@/lib/evals/result";

const SHOWN_FAULTS = 20;
const GRADES: Grade[] = ["passed", "failed", "errored", "ungraded"];

/** One short line, without the control characters that a terminal would act on. */
export function printable(text: string, limit = 300): string {
  return cut(text, limit)
    .replace(/\s+/g, " ")
    .replace(/\p{Cc}/gu, "\uFFFD");
}

/** Prints what went wrong and the counts, and sets exit code 1 if a case failed or errored. */
export function conclude(results: Pick<Result, "id" | "error" | "score">[]): void {
  const faults = results.filter((result) => ["failed", "errored"].includes(gradeOf(result)));
  for (const result of faults.slice(0, SHOWN_FAULTS)) {
    const reason = result.error ?? result.score?.reasoning;
    console.error(printable(`${result.id} ${gradeOf(result)}${reason ? `: ${reason}` : ""}`));
  }
  if (faults.length > SHOWN_FAULTS) console.error(`And ${faults.length - SHOWN_FAULTS} more.`);
  const counts = GRADES.flatMap((grade) => {
    const count = results.filter((result) => gradeOf(result) === grade).length;
    return count > 0 ? `${count} ${grade}` : [];
  });
  console.error(`${plural(results.length, "case")}: ${counts.join(", ")}.`);
  if (faults.length > 0) process.exitCode = 1;
}
