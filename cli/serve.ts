import { Option, type Command } from "commander";

export function serveCommand(program: Command): void {
  program
    .command("serve")
    .description("migrate the database, and serve the API and the dashboard")
    .addOption(new Option("--dev", "compile pages from source as they change").hideHelp())
    .action(async ({ dev }: { dev?: boolean }) => (await import("./server/serve")).serve(dev));
}
