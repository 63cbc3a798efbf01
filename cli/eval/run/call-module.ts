import { statSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { serialize } from "node:v8";
import { z } from "zod";
import { stringifyJson } from "@/lib/platform/core/json";
import { parseOutput } from "../targets/parse-output";
import type { Reply } from "../targets/target";
import { runProcess, type ProcessCall } from "./run-process";
import { UsageError } from "./usage-error";

/** Text and not a file, so that it runs the same from source and from the bundle. */
const HOST = `(async () => {
  const { url, names, args, cwd } = require("node:v8").deserialize(
    Buffer.from(await require("node:stream/consumers").text(process.stdin), "base64"),
  );
  let outcome;
  try {
    if (cwd) process.chdir(cwd);
    const exported = await import(url);
    const call = names
      .flatMap((name) => [exported[name], exported.default?.[name]])
      .find((value) => typeof value === "function");
    if (!call) throw "The module exports no function as " + names.join(" or ") + ".";
    const startedAt = performance.now();
    const value = await call(...args);
    outcome = JSON.stringify({ value, durationMs: Math.round(performance.now() - startedAt) }, (_, item) =>
      typeof item === "bigint" ? String(item) : item,
    );
  } catch (error) {
    outcome = JSON.stringify({ error: String(error).slice(0, 2000) || "The function threw." });
  }
  new (require("node:net").Socket)({ fd: 3, readable: false }).end(outcome + "\\n", () => process.exit(0));
})()`;

const outcomeSchema = z.object({ value: z.unknown(), durationMs: z.number(), error: z.string() }).partial();

export interface ModuleFunction {
  file: string;
  /** The exports to try, in order. */
  names: string[];
}

export const isModule = (spec: string): boolean => /\.([cm]?[jt]s|[jt]sx)(#[\w$]+)?$/.test(spec);

/** `spec` is FILE or FILE#EXPORT. */
export function findFunction(spec: string, usualNames: string[]): ModuleFunction {
  const [, file = spec, name] = /^(.+)#([\w$]+)$/.exec(spec) ?? [];
  if (!statSync(file, { throwIfNoEntry: false })?.isFile())
    throw new UsageError(`There is no module ${file}.`);
  return { file: path.resolve(file), names: name ? [name] : usualNames };
}

/** Calls it in a process of its own, which a timeout can end. The reply's one line is the value as JSON. */
export async function callModule(
  { file, names }: ModuleFunction,
  args: unknown[],
  { cwd, env, timeoutMs }: Pick<ProcessCall, "cwd" | "env" | "timeoutMs">,
): Promise<Reply> {
  const loader = /\.([cm]?ts|[jt]sx)$/.test(file)
    ? ["--import", pathToFileURL(createRequire(import.meta.url).resolve("tsx")).href]
    : [];
  const reply = await runProcess({
    command: [process.execPath, ...loader, "--eval", HOST],
    // The host changes folder itself, after the loader has found the project's tsconfig.json.
    // Not JSON, in which the host would round a config's long integers.
    stdin: serialize({ url: pathToFileURL(file).href, names, args, cwd }).toString("base64"),
    env,
    timeoutMs,
    channel: 3,
  });
  const outcome = outcomeSchema.safeParse(parseOutput(reply.lines.at(-1)?.text ?? "")).data;
  const error = reply.error ?? (outcome ? outcome.error : "The function gave no value that can be read.");
  if (error) return { ...reply, lines: [], error };
  const durationMs = outcome?.durationMs ?? reply.durationMs;
  return { ...reply, durationMs, lines: [{ text: stringifyJson(outcome?.value ?? null), at: durationMs }] };
}
