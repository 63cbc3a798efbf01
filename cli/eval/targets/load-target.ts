import { callModule, findFunction } from "../run/call-module";
import type { TargetOptions } from "../run/options";
import { UsageError } from "../run/usage-error";
import { cliTarget } from "./cli-target";
import { httpTarget } from "./http-target";
import { loadAdapter } from "./load-adapter";
import { readAnswer } from "./read-answer";
import type { Target } from "./target";

export async function loadTarget({ schema, module, url, header }: TargetOptions): Promise<Target> {
  if (header && !url) throw new UsageError("--header needs --url.");
  if ([schema, module, url].filter(Boolean).length === 1) {
    if (schema) return cliTarget(await loadAdapter(schema));
    if (module) return moduleTarget(module);
    if (url) return httpTarget(url, header);
  }
  throw new UsageError("Name one target: --schema, --module or --url.");
}

function moduleTarget(spec: string): Target {
  const agent = findFunction(spec, ["default", "run"]);
  return {
    read: readAnswer,
    ask: ({ input, config, history, caseId, ...call }) =>
      callModule(agent, [input, { config, turn: history.length + 1, history, caseId }], call),
  };
}
