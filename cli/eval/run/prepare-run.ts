import { statSync } from "node:fs";
import { z } from "zod";
import { isJsonObject, type JsonObject } from "@/lib/platform/core/json";
import { readJsonFile } from "../jsonl";
import { loadTarget } from "../targets/load-target";
import type { Target } from "../targets/target";
import { withDebug } from "../targets/with-debug";
import type { TargetOptions } from "./options";
import { UsageError } from "./usage-error";

const configFile = z.custom<JsonObject>(isJsonObject, "must hold a JSON object");

/** Loads what the options name, so that a mistake shows before the first case runs. */
export async function prepareRun(options: TargetOptions): Promise<{ target: Target; config: JsonObject }> {
  const { cwd, workspaceDir, config } = options;
  if (cwd && workspaceDir) throw new UsageError("Give --cwd or --workspace-dir, not both.");
  if (cwd && !statSync(cwd, { throwIfNoEntry: false })?.isDirectory()) {
    throw new UsageError(`There is no folder ${cwd}.`);
  }
  const target = await loadTarget(options);
  return {
    target: options.debug ? withDebug(target) : target,
    config: config ? await readJsonFile(config, configFile) : {},
  };
}
