import type { Command } from "commander";
import type { Patch } from "@/lib/release/patches/patch";
import { call } from "./call";
import { printResult, type JsonFlag } from "./terminal";

type Flags = JsonFlag & { set?: unknown; edits?: unknown; files?: unknown };

export async function proposePatch(
  agentId: string,
  { json, ...fields }: Flags,
  command: Command,
): Promise<void> {
  if (!(fields.set || fields.edits || fields.files)) command.error("error: give --set, --edits or --files");
  const patch = await call<Patch>("POST", "/patches", { agentId, ...fields });
  printResult({ json }, patch, [patch.id]);
}
