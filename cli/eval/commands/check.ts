import type { Command } from "commander";
import { stringifyJson } from "@/lib/platform/core/json";

export function checkCommand(parent: Command): void {
  parent
    .command("check")
    .description("check a suite's form, without running it")
    .argument("[cases]", "a JSONL file, or - for standard input", "-")
    .option("--strict", "fail on warnings too")
    .option("--json", "print the result as JSON")
    .action(runCheck);
}

async function runCheck(
  source: string,
  { strict, json }: { strict?: boolean; json?: boolean },
): Promise<void> {
  const [{ readText }, { checkSuite, describeCheck }] = await Promise.all([
    import("../jsonl"),
    import("../reports/check-suite"),
  ]);
  const check = checkSuite(await readText(source));
  console.log(json ? stringifyJson(check) : describeCheck(check));
  if (check.errors.length > 0 || (strict && check.warnings.length > 0)) process.exitCode = 1;
}
