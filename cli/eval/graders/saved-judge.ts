import type { Judge } from "@/lib/diagnose/judges/judge";
import { compileRule } from "@/lib/diagnose/judges/rules";
import { agentPath } from "@/lib/platform/core/paths";
import { request } from "../../client";
import { readModel } from "../../model-options";
import type { GraderOptions } from "../run/options";
import { UsageError } from "../run/usage-error";
import { scoreOf, type Grader } from "./grader";
import { rubricGrader } from "./model-judge";

/** `argument` is AGENT/NAME. Only the definition comes from the server: the judging is done here. */
export async function savedJudge(argument = "", options: GraderOptions = {}): Promise<Grader> {
  const [, agentId, name] = /^(.+)\/([^/]+)$/s.exec(argument) ?? [];
  if (!agentId) throw new UsageError("Name a judge on the server as saved:AGENT/NAME.");
  const { items } = await request<{ items: Judge[] }>("GET", `${agentPath(agentId)}/judges`);
  const definition = items.find((judge) => judge.name === name || judge.scoreName === name)?.definition;
  if (!definition) {
    const names = items.map((judge) => `"${judge.name}"`).join(", ");
    throw new UsageError(`The agent "${agentId}" has no judge "${name}". It has ${names || "none"}.`);
  }
  if (definition.kind === "rubric") return rubricGrader(readModel(options), definition.rubric);
  const check = compileRule(definition);
  return ({ output }) => scoreOf(check(output));
}
