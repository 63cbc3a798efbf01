import type { Severity } from "@/lib/observe/traces/finding";

export interface FindingKind {
  family: "toolCalls" | "toolResults" | "reply" | "frustration";
  severity: Severity;
  title: string;
  advice: string;
}

const KINDS = {
  missing_tool_name: {
    family: "toolCalls",
    severity: "critical",
    title: "Tool call without a name",
    advice: "Check how the model's tool calls are parsed, and reject one that names no tool.",
  },
  missing_arguments: {
    family: "toolCalls",
    severity: "high",
    title: "Tool called with no arguments",
    advice: "Show an example call in the tool's description.",
  },
  missing_required_param: {
    family: "toolCalls",
    severity: "high",
    title: "Required argument missing",
    advice: "Say in the tool's description where the argument comes from, or give it a default.",
  },
  type_mismatch: {
    family: "toolCalls",
    severity: "high",
    title: "Argument of the wrong type",
    advice: "Give an example value in the argument's description, or turn on strict tool calling.",
  },
  schema_violation: {
    family: "toolCalls",
    severity: "high",
    title: "Arguments break the schema",
    advice: "State the format and limits in the argument's description.",
  },
  tool_not_found: {
    family: "toolCalls",
    severity: "medium",
    title: "Tool does not exist",
    advice: "Remove the tool from the prompt, or connect it to the agent.",
  },
  unknown_tool: {
    family: "toolCalls",
    severity: "medium",
    title: "Tool is not registered",
    advice: "Register the tool's schema, or stop offering the tool to the model.",
  },
  invalid_arguments: {
    family: "toolCalls",
    severity: "medium",
    title: "Argument outside the allowed values",
    advice: "List the allowed values in the argument's description.",
  },
  deprecated_tool: {
    family: "toolCalls",
    severity: "medium",
    title: "Deprecated tool called",
    advice: "Offer the replacement in its place, and update the prompts that name it.",
  },
  tool_misuse: {
    family: "toolCalls",
    severity: "medium",
    title: "Failed call repeated unchanged",
    advice: "Tell the agent to change the arguments or give up after an error.",
  },
  result_unused: {
    family: "toolCalls",
    severity: "low",
    title: "Same result fetched again",
    advice: "Tell the agent to use the result that it has, or cache the call.",
  },
  missing_result: {
    family: "toolResults",
    severity: "medium",
    title: "Tool call without a result",
    advice: "Make the tool return a value or an error on every path.",
  },
  error_result: {
    family: "toolResults",
    severity: "high",
    title: "Tool returned an error",
    advice: "Fix the cause in the tool, or have the agent check its conditions before the call.",
  },
  malformed_result: {
    family: "toolResults",
    severity: "high",
    title: "Tool result is malformed",
    advice: "Make the tool return whole JSON that fits its output schema.",
  },
  empty_result: {
    family: "toolResults",
    severity: "low",
    title: "Tool returned nothing",
    advice: "Have the tool say why nothing was found and what to try next.",
  },
  hallucinated_result: {
    family: "reply",
    severity: "high",
    title: "Reply cites a tool that never ran",
    advice: "Tell the agent to call a tool before it reports that tool's result.",
  },
  hallucinated_content: {
    family: "reply",
    severity: "high",
    title: "Reply states unsupported facts",
    advice:
      "Tell the agent to copy identifiers, amounts and dates from results, and to say when it has none.",
  },
  contradicts_response: {
    family: "reply",
    severity: "high",
    title: "Reply contradicts a tool's result",
    advice: "Tell the agent to report what a tool returned, whether an error or a success.",
  },
  unused_result: {
    family: "reply",
    severity: "medium",
    title: "Reply ignores the data it got",
    advice: "Check that the result reaches the model, in a form that it can read.",
  },
  incomplete_integration: {
    family: "reply",
    severity: "medium",
    title: "Placeholder left in the reply",
    advice: "Check that the fields which the reply is built from exist in the result.",
  },
  user_frustration: {
    family: "frustration",
    severity: "medium",
    title: "User is frustrated",
    advice: "Read the session's earlier runs for the request that the agent missed.",
  },
} satisfies Record<string, FindingKind>;

export type FindingType = keyof typeof KINDS;

/** Also indexed by any string, since a stored finding's type is one. */
export const FINDING_TYPES: Record<FindingType, FindingKind> & Record<string, FindingKind> = KINDS;
