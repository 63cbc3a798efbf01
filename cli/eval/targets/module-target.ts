import { callModule, findFunction } from "../run/call-module";
import { readAnswer } from "./read-answer";
import type { Target } from "./target";

export function moduleTarget(spec: string): Target {
  const agent = findFunction(spec, ["default", "run"]);
  return {
    read: readAnswer,
    ask: ({ input, config, history, caseId, ...call }) =>
      callModule(agent, [input, { config, turn: history.length + 1, history, caseId }], call),
  };
}
