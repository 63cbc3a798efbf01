import { plural } from "@/lib/platform/core/format";
import { gradeOf, type Grade, type Result } from "@/lib/evaluate/result";
import { printableLine } from "../../printable";

const SHOWN_FAULTS = 20;
const GRADES: Grade[] = ["passed", "failed", "errored", "ungraded"];

/** Prints what went wrong and the counts, and sets exit code 1 if a case failed or errored. */
export function conclude(results: Pick<Result, "id" | "error" | "score">[]): void {
  const faults = results.filter((result) => ["failed", "errored"].includes(gradeOf(result)));
  for (const result of faults.slice(0, SHOWN_FAULTS)) {
    const reason = result.error ?? result.score?.reasoning;
    console.error(printableLine(`${result.id} ${gradeOf(result)}${reason ? `: ${reason}` : ""}`));
  }
  if (faults.length > SHOWN_FAULTS) console.error(`And ${faults.length - SHOWN_FAULTS} more.`);
  const counts = GRADES.flatMap((grade) => {
    const count = results.filter((result) => gradeOf(result) === grade).length;
    return count > 0 ? `${count} ${grade}` : [];
  });
  console.error(`${plural(results.length, "case")}: ${counts.join(", ")}.`);
  if (faults.length > 0) process.exitCode = 1;
}
