import { applyProposal } from "./apply-proposal.js";
import { errorText } from "./error-text.js";
import { APPLY_DEFINITION, writeDefinition } from "./proposal-definitions.js";
import { ToolError, type ProposalHost } from "./proposal-host.js";
import type { ProposalTool, ToolSchema } from "./proposal-types.js";
import { waitAtMost } from "./timing.js";
import { writeProposal } from "./write-proposal.js";

type Action = (host: ProposalHost, input: Record<string, unknown>) => Promise<string>;

export function proposalTools(host: ProposalHost): ProposalTool[] {
  return [
    bind(host, writeDefinition(host.options.whereToRead), writeProposal),
    bind(host, structuredClone(APPLY_DEFINITION), applyProposal),
  ];
}

function bind(host: ProposalHost, definition: Omit<ProposalTool, "call">, action: Action): ProposalTool {
  return {
    ...definition,
    async call(input) {
      try {
        if (host.isInEval()) throw new ToolError("This tool does nothing during an eval.");
        if (host.connection.closed) throw new ToolError("The connection to Ratchet is closed.");
        const acting = action(host, declaredFields(definition.inputSchema, input));
        // Each request has a timeout of its own, but would not keep the process alive for its answer.
        await waitAtMost(Infinity, acting);
        return { text: await acting, isError: false };
      } catch (error) {
        return { text: error instanceof ToolError ? error.message : errorText(error), isError: true };
      }
    },
  };
}

/** The API takes more, such as who proposed a patch, which is not a model's to say. */
function declaredFields({ properties, required }: ToolSchema, input: unknown): Record<string, unknown> {
  const fields = Object.fromEntries(
    Object.entries(input ?? {}).filter(([name, value]) => Object.hasOwn(properties, name) && value != null),
  );
  const missing = required.filter((name) => !(name in fields));
  if (missing.length > 0) throw new ToolError(`Missing: ${missing.join(", ")}. Correct it and call again.`);
  return fields;
}
