import { existsSync } from "node:fs";
import claudeCode from "../adapters/claude-code.json";
import codex from "../adapters/codex.json";
import gemini from "../adapters/gemini.json";
import { readJsonFile } from "../jsonl";
import { UsageError } from "../run/usage-error";
import { adapterSchema, type Adapter } from "./adapter-schema";

const SHIPPED = [claudeCode, codex, gemini];

export async function loadAdapter(nameOrFile: string): Promise<Adapter> {
  const shipped = SHIPPED.find(({ name }) => name === (nameOrFile === "claude" ? "claude-code" : nameOrFile));
  if (shipped) return adapterSchema.parse(shipped);
  if (existsSync(nameOrFile)) return readJsonFile(nameOrFile, adapterSchema);
  const names = SHIPPED.map(({ name }) => name).join(", ");
  throw new UsageError(`There is no adapter ${nameOrFile}. Name a file, or one of ${names}.`);
}
