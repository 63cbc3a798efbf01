import type { ProposalTool, ToolSchema } from "./proposal-types.js";

type Content = { type: "text"; text: string }[];

interface ClaudeAgentTool<Schema> {
  name: string;
  description: string;
  inputSchema: Record<string, Schema>;
  handler(input: unknown): Promise<{ content: Content; isError: boolean }>;
}

interface PiAgentTool {
  name: string;
  label: string;
  description: string;
  parameters: ToolSchema;
  execute(toolCallId: string, input: unknown): Promise<{ content: Content; details: undefined }>;
}

/** For `createSdkMcpServer`. That takes only Zod schemas, so pass your own `z`, from Zod 4.2 or later. */
export function forClaudeAgentSdk<Schema extends { optional(): Schema; describe(text: string): Schema }>(
  tools: ProposalTool[],
  z: { fromJSONSchema(schema: Record<string, unknown>): Schema },
): ClaudeAgentTool<Schema>[] {
  return tools.map(({ name, description, inputSchema: { properties, required }, call }) => ({
    name,
    description,
    inputSchema: Object.fromEntries(
      Object.entries(properties).map(([field, property]) => {
        const schema = z.fromJSONSchema(property);
        return [
          field,
          (required.includes(field) ? schema : schema.optional()).describe(String(property.description)),
        ];
      }),
    ),
    async handler(input) {
      const { text, isError } = await call(input);
      return { content: [{ type: "text", text }], isError };
    },
  }));
}

/** For an `Agent` of pi-agent-core, which hands an exception to the model as a tool error. */
export function forPiAgent(tools: ProposalTool[]): PiAgentTool[] {
  return tools.map(({ name, description, inputSchema, call }) => ({
    name,
    label: name.replaceAll("_", " "),
    description,
    parameters: inputSchema,
    async execute(_toolCallId, input) {
      const { text, isError } = await call(input);
      if (isError) throw new Error(text);
      return { content: [{ type: "text", text }], details: undefined };
    },
  }));
}
