import { InvalidArgumentError, Option, type Command } from "commander";
import type { CreatedKey } from "@/lib/platform/access/create-key";
import type { Key } from "@/lib/platform/access/key";
import { role } from "@/lib/platform/access/roles";
import { DAY, HOUR, timeInput, toIso } from "@/lib/platform/core/time";
import { commaList, someText } from "./patches/arguments";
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
    .option(
      "--agents <ids>",
      "limit it to these agents, with commas between them; a * ends a prefix",
      commaList,
    )
    .option("--expires <when>", "an ISO 8601 time, or a lifetime such as 12h or 90d", expiry)
    .option(...JSON_OPTION)
    .action(createKey);
  keys
    .command("revoke")
    .description("revoke a key")
    .argument("<id>", "the key's id, as listed", someText)
    .option(...JSON_OPTION)
    .action(revokeKey);
}

function expiry(text: string): string {
  const [, count, unit] = /^([1-9]\d{0,4})([hd])$/.exec(text) ?? [];
  const time = count
    ? Date.now() + Number(count) * (unit === "h" ? HOUR : DAY)
    : timeInput.safeParse(text).data;
  if (time === undefined) throw new InvalidArgumentError("It must be like 2027-01-31T09:30:00Z, 12h or 90d.");
  return toIso(time);
}

function statusOf({ revokedAt, expiresAt }: Key): string {
  if (revokedAt) return "revoked";
  return expiresAt && Date.parse(expiresAt) <= Date.now() ? "expired" : "active";
}

async function listKeys(flags: JsonFlag): Promise<void> {
  const page = await list<Key>("/keys");
  const rows = page.items.map((key) => [
    key.id,
    key.role,
    key.hint ?? "-",
    statusOf(key),
    key.agents?.join(",") ?? "all",
    key.expiresAt ?? "never",
    key.name,
  ]);
  printResult(
    flags,
    page,
    table([["ID", "ROLE", "ENDS IN", "STATUS", "AGENTS", "EXPIRES", "NAME"], ...rows]),
  );
}

async function createKey(
  name: string,
  flags: JsonFlag & { role: string; agents?: string[]; expires?: string },
): Promise<void> {
  const { role, agents, expires: expiresAt } = flags;
  const created = await call<CreatedKey>("POST", "/keys", { name, role, agents, expiresAt });
  if (!flags.json) console.error(`Created ${created.role} key ${created.id}. It is shown only this once.`);
  printResult(flags, created, [created.key]);
}

async function revokeKey(id: string, flags: JsonFlag): Promise<void> {
  const key = await call<Key>("DELETE", `/keys/${encodeURIComponent(id)}`);
  printResult(flags, key, [`Revoked "${key.name}".`]);
}
