import { Option, type Command } from "commander";

export function mcpCommand(program: Command): void {
  program
    .command("mcp")
    .description("serve MCP over stdio, for an agent to read its own health and propose patches")
    .addOption(
      new Option("--agent <id>", "the agent that the tools act for")
        .env("RATCHET_AGENT")
        .makeOptionMandatory(),
    )
    .action(async ({ agent }: { agent: string }, command: Command) => {
      if (agent === "") command.error("error: --agent must not be empty");
      // Other commands fall back to RATCHET_ADMIN_KEY, which a model should not get by accident.
      if (!process.env.RATCHET_KEY?.trim())
        command.error("error: set RATCHET_KEY to a key with the agent role");
      const { serveMcp } = await import("./serve-mcp");
      await serveMcp(agent);
    });
}
