import type { Command } from "commander";

export function demoCommand(program: Command): void {
  program
    .command("demo")
    .description("serve simulated agents, on data of their own that is deleted afterwards")
    .action(async () => {
      // The engine is chosen as the modules load, and the demo must never touch a real database.
      delete process.env.RATCHET_DATABASE_URL;
      await (await import("./run-demo")).runDemo();
    });
}
