import { z } from "zod";
import { checkRun } from "@/lib/diagnose/checks/check-run";
import { checkSettings } from "@/lib/agents/settings/checks";
import { toolInput } from "@/lib/diagnose/checks/tool-spec";
import { compileTools } from "@/lib/diagnose/checks/toolbox";
import { parseOrRefuse } from "@/lib/platform/core/errors";
import { isJsonObject } from "@/lib/platform/core/json";
import { readJsonFile } from "../jsonl";
import { verdict, type Grader } from "./grader";
import { toolSteps } from "./tool-steps";

const toolsFile = z.preprocess((file) => (isJsonObject(file) ? file.tools : file), z.array(toolInput));
const toolNames = z.array(z.string()).default([]);
const expectations = z.object({ expectedTools: toolNames, forbiddenTools: toolNames });

export async function toolUseGrader(file?: string): Promise<Grader> {
  const toolbox = compileTools(file === undefined ? [] : await readJsonFile(file, toolsFile));
  const settings = checkSettings.parse({ strict: true, reply: false, frustration: false });

  return ({ input, output, trajectory, metadata }) => {
    const { expectedTools, forbiddenTools } = parseOrRefuse(expectations, metadata);
    const steps = toolSteps(trajectory);
    const called = new Set(steps.map(({ name }) => name));
    const faults = [
      ...expectedTools.filter((name) => !called.has(name)).map((name) => `${name} was not called.`),
      ...forbiddenTools.filter((name) => called.has(name)).map((name) => `${name} must not be called.`),
      ...checkRun({ task: null, input, output, success: true, steps }, toolbox, settings)
        .filter(({ severity, heuristic }) => severity !== "low" && !heuristic)
        .map(({ message }) => message),
    ];
    // Adapters call a tool "unknown" when they cannot find its name.
    const areCallsKnown = (metadata.toolCallsRead ?? trajectory.length > 0) && !called.has("unknown");
    if (faults.length === 0 && forbiddenTools.length > 0 && !areCallsKnown) {
      throw new Error(
        "The tool calls could not be read, so forbiddenTools cannot be checked. " +
          "The target must give a trajectory, even an empty one, or its adapter must read each call's name.",
      );
    }
    return verdict(faults.join(" ") || undefined);
  };
}
