import type { z } from "zod";
import type { toolsInput } from "@/lib/diagnose/diagnosis/tools";
import { liveRun, type SentRun } from "./simulated-runs";

export const TOOLS = 20;
/** So many calls have one among them that breaks its schema. */
export const FAULTY_ONE_IN = 50;

/** No two tools of any agents have the same schema. One in five has a pattern, and one in five a reference. */
export function simulatedTools(agent: number): z.input<typeof toolsInput>["tools"] {
  return Array.from({ length: TOOLS }, (_, tool) => ({
    name: `tool_${tool}`,
    description: "Looks up an order, and gives its status.",
    inputSchema: {
      type: "object",
      properties: {
        order: { type: "integer", minimum: 1, description: "The order's number" },
        region: tool % 5 === 1 ? { type: "string", pattern: "^[a-z]{2}$" } : { enum: ["eu", "us"] },
        page: tool % 5 === 2 ? { $ref: "#/$defs/page" } : { anyOf: [{ type: "integer" }, { type: "null" }] },
        [`fields_${agent}_${tool}`]: { type: "array", items: { type: "string" }, maxItems: 10 },
      },
      required: ["order"],
      additionalProperties: false,
      ...(tool % 5 === 2 && { $defs: { page: { type: "integer", minimum: 1 } } }),
    },
  }));
}

/** Gives the runs of a fleet whose agents take turns, and go through their tools. */
export function fleetRuns(agents: number): (count: number) => SentRun[] {
  let made = 0;
  return (count) =>
    Array.from({ length: count }, () => {
      const [agent, turn] = [made % agents, Math.floor(made++ / agents)];
      const run = liveRun(true, `agent-${agent}`);
      const call = run.steps![0]!;
      call.name = `tool_${(agent + turn) % TOOLS}`;
      call.input = {
        ...(call.input as object),
        region: (agent + 7 * turn) % FAULTY_ONE_IN === 0 ? 7 : "eu",
        page: 1,
      };
      return run;
    });
}
