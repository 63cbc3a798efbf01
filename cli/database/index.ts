import type { Command } from "commander";

const actions = () => import("./actions");

function backupCommand(program: Command): void {
  program
    .command("backup")
    .description("write the whole database to one file, also while it is being served")
    .argument("[file]", "by default, ratchet-backup-TIME.db in the working folder")
    .option("--json", "print the result as JSON")
    .action(async (file: string | undefined, options: { json?: boolean }) =>
      (await actions()).backUpTo(file, options),
    );
}

function restoreCommand(program: Command): void {
  program
    .command("restore")
    .description("put a backup into the data folder, or into PostgreSQL; stop the servers first")
    .argument("<file>")
    .option("--replace", "replace data that is there, keeping a backup of it")
    .option("--json", "print the result as JSON")
    .action(async (file: string, options: { replace?: boolean; json?: boolean }) =>
      (await actions()).restoreFrom(file, options),
    );
}

function moveCommand(program: Command): void {
  program
    .command("move-to-postgres")
    .description("copy the data folder's database to RATCHET_DATABASE_URL, whole; stop the server first")
    .option("--replace", "replace data that is there, keeping a backup of it")
    .option("--json", "print the result as JSON")
    .action(async (options: { replace?: boolean; json?: boolean }) =>
      (await actions()).moveToPostgres(options),
    );
}

function verifyCommand(program: Command): void {
  program
    .command("verify")
    .description("check the hash chain of the events, in the database or in a download")
    .argument("[file]", "events as JSONL")
    .option("--filtered", "the download holds only some events, so allow gaps")
    .option("--json", "print the result as JSON")
    .action(async (file: string | undefined, options: { filtered?: boolean; json?: boolean }) =>
      (await import("./verify")).verify(file, options),
    );
}

function forgetSecretsCommand(program: Command): void {
  program
    .command("forget-secrets")
    .description(
      "after a lost RATCHET_SECRET_KEY, remove the destinations and integrations that it encrypted",
    )
    .option("-y, --yes", "remove them; without this they are only named")
    .action(async (options: { yes?: boolean }) => (await import("./forget-secrets")).forgetSecrets(options));
}

/** These work on the database itself, where the other commands talk to a server. */
export const databaseCommands = [
  backupCommand,
  restoreCommand,
  moveCommand,
  verifyCommand,
  forgetSecretsCommand,
];
