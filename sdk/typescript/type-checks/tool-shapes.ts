import type { SdkMcpToolDefinition } from "@anthropic-ai/claude-agent-sdk";
import type { AgentTool } from "@earendil-works/pi-agent-core";
import { z } from "zod";
import { forClaudeAgentSdk, forPiAgent, type ProposalTool } from "../src/index.js";

declare const tools: ProposalTool[];

export const claudeTools: SdkMcpToolDefinition[] = forClaudeAgentSdk(tools, z);
export const piTools: AgentTool[] = forPiAgent(tools);

// @ts-expect-error This passes only if the package's types have failed to load.
export const plainForClaude: SdkMcpToolDefinition[] = tools;
// @ts-expect-error Likewise.
export const plainForPi: AgentTool[] = tools;
