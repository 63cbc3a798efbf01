import { Option, type Command } from "commander";
import type { CreatedKey } from "@/lib/platform/access/create-key";
import type { Key } from "@/lib/platform/access/key";
import { role } from "@/lib/platform/access/roles";
import { someText } from "./patches/arguments";
import { call, list } from "./patches/call";
import { JSON_OPTION, printResult, table, type JsonFlag } from "./patches/terminal";

export function keysCommand(program: Command): void {
  const keys = program.command("keys").description("list, create and revoke keys");
  keys
    .command("list", { isDefault: true })
    .description("list keys, newest first")
    .option(...JSON_OPTION)
    .action(listKeys);
  keys
    .command("create")
    .description("create a key, and print it this once")
    .argument("<name>", "who or what holds it", someText)
    .addOption(new Option("--role <role>", "what it may do").choices(role.options).default("agent"))
    .option(...JSON_OPTION)
    .action(createKey);
  keys
    .command("revoke")
    .description("revoke a key")
    .argument("<id>", "the key's id, as listed", someText)
    .option(...JSON_OPTION)
    .action(revokeKey);
}

async function listKeys(flags: JsonFlag): Promise<void> {
  const page = await list<Key>("/keys");
  const rows = page.items.map((key) => [
    key.id,
    key.role,
    key.hint ?? "-",
    key.revokedAt ? "revoked" : "active",
    key.name,
  ]);
  printResult(flags, page, table([["ID", "ROLE", "ENDS IN", "STATUS", "NAME"], ...rows]));
}

async function createKey(name: string, flags: JsonFlag & { role: string }): Promise<void> {
  const created = await call<CreatedKey>("POST", "/keys", { name, role: flags.role });
  if (!flags.json) console.error(`Created ${created.role} key ${created.id}. It is shown only this once.`);
  printResult(flags, created, [created.key]);
}

async function revokeKey(id: string, flags: JsonFlag): Promise<void> {
  const key = await call<Key>("DELETE", `/keys/${encodeURIComponent(id)}`);
  printResult(flags, key, [`Revoked "${key.name}".`]);
}
