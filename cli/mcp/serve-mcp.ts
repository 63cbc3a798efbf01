import { Server } from "@modelcontextprotocol/sdk/server/index.js";
import { StdioServerTransport } from "@modelcontextprotocol/sdk/server/stdio.js";
import {
  CallToolRequestSchema,
  ErrorCode,
  ListToolsRequestSchema,
  McpError,
} from "@modelcontextprotocol/sdk/types.js";
import { PROPOSAL_GUIDANCE, Ratchet } from "agent-ratchet-sdk";
import packageJson from "@/package.json";
import { readingTools } from "./reading-tools";

const WHERE_TO_READ = "Read the current text first: your config with get_config, a file from the repository.";

export async function serveMcp(agentId: string): Promise<void> {
  const reading = readingTools(agentId);
  const tools = [...new Ratchet().proposalTools(agentId, { whereToRead: WHERE_TO_READ }), ...reading];
  // McpServer takes only Zod schemas, and these tools have JSON Schema.
  const server = new Server(
    { name: "ratchet", version: packageJson.version },
    { capabilities: { tools: {} }, instructions: PROPOSAL_GUIDANCE },
  );
  server.setRequestHandler(ListToolsRequestSchema, () => ({
    tools: tools.map((tool) => ({
      name: tool.name,
      description: tool.description,
      inputSchema: tool.inputSchema,
      annotations: { readOnlyHint: reading.includes(tool), destructiveHint: false },
    })),
  }));
  server.setRequestHandler(CallToolRequestSchema, async ({ params }) => {
    const tool = tools.find(({ name }) => name === params.name);
    if (!tool) throw new McpError(ErrorCode.InvalidParams, `There is no tool ${params.name}.`);
    const { text, isError } = await tool.call(params.arguments);
    return { content: [{ type: "text", text }], isError };
  });
  await server.connect(new StdioServerTransport());
}
