import type { Database } from "@/db";
import { DAY } from "@/lib/platform/core/time";
import { replaceSuite } from "@/lib/evaluate/edit-suite";
import { recordEval } from "@/lib/evaluate/record-eval";
import { resultSchema } from "@/lib/evaluate/result";

const SUITE = "code-reviewer";
const CASES = ["small-diff", "renamed-file", "deleted-test", "large-diff", "binary-file", "empty-diff"].map(
  (id) => ({
    id,
    input: `Review this change: ${id.replace("-", " ")}`,
    hint: "approve",
    metadata: { simulated: true },
  }),
);

const EVALS = [
  { ageMs: 18 * DAY, label: "v1, simulated", failing: ["large-diff", "empty-diff"] },
  { ageMs: 16 * DAY, label: "v2, simulated", failing: [] },
  {
    ageMs: DAY / 2,
    label: "The small model, simulated",
    failing: ["deleted-test", "large-diff", "binary-file"],
  },
];

export async function writeEvals(db: Database, end: number): Promise<void> {
  const at = (ageMs: number) => ({ db, actor: "simulation", now: end - ageMs });
  await replaceSuite(at(0), SUITE, CASES);
  for (const { ageMs, label, failing } of EVALS) {
    const results = CASES.map(({ id, input, hint }, index) => {
      const pass = !failing.includes(id);
      const output = pass ? '{"approve": true}' : "Here is my review: it looks fine.";
      const trajectory = [
        { type: "tool_call", name: "read_diff", input: { path: id }, output: { files: index } },
        { type: "message", content: output },
      ];
      const score = { pass, reasoning: pass ? "The reply is valid JSON." : "The reply is not JSON." };
      return resultSchema.parse({
        id,
        input,
        hint,
        output,
        trajectory,
        score,
        timing: { total: 1800 + 90 * index },
      });
    });
    await recordEval(at(ageMs), { suite: SUITE, agentId: SUITE, label, results });
  }
}
