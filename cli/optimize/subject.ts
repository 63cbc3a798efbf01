import { isUtf8 } from "node:buffer";
import { accessSync, constants, readFileSync, statSync } from "node:fs";
import path from "node:path";
import { isDeepStrictEqual } from "node:util";
import type { Case } from "@/lib/evaluate/case";
import type { Result } from "@/lib/evaluate/result";
import { isJsonObject, parseJson, stringifyJson, type JsonObject } from "@/lib/platform/core/json";
import { childPointer, jsonPointer } from "@/lib/platform/core/json-pointer";
import { agentPath } from "@/lib/platform/core/paths";
import { editableTexts } from "@/lib/propose/suggestions/ask-for-edits";
import { request } from "../client";
import type { Runner } from "../eval/run/runner";
import { UsageError } from "../eval/run/usage-error";
import type { OptimizeOptions } from "./options";
import { checkNoBackup, withText } from "./swap-file";

/** What is optimized. A file is held as a config with one text, so that both are edited alike. */
export interface Subject {
  name: string;
  base: JsonObject;
  path: string;
  /** Set when the config is an agent's on the server. */
  agent?: { agentId: string; baseVersion: number };
  textOf(config: JsonObject): string;
  run(config: JsonObject, cases: Case[]): Promise<Result[]>;
}

function readExactly(file: string): string {
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) throw new UsageError(`There is no file ${file}.`);
  const bytes = readFileSync(file);
  if (!isUtf8(bytes)) throw new UsageError(`${file} is not UTF-8, so editing it would spoil it.`);
  return bytes.toString();
}

function fileSubject(file: string, runner: Runner): Subject {
  checkNoBackup(file);
  const original = readExactly(file);
  if (original.trim() === "") throw new UsageError(`${file} is empty. Write a first draft to edit.`);
  accessSync(file, constants.W_OK);
  // Models write bare line feeds. A file with mixed endings is shown as it is, since no rule restores those.
  const ending = original.includes("\r\n") && !/(?<!\r)\n/.test(original) ? "\r\n" : "\n";
  const key = path.basename(file);
  const textOf = (config: JsonObject): string =>
    ending === "\n" ? String(config[key]) : String(config[key]).replace(/\r?\n/g, ending);
  return {
    name: file,
    base: { [key]: original.replaceAll(ending, "\n") },
    path: childPointer("", key),
    textOf,
    run: (config, cases) => withText(file, original, textOf(config), () => runner.run(cases)),
  };
}

type Source = Omit<Subject, "path" | "run">;

async function serverConfig(agentId: string): Promise<Source> {
  const { stable } = await request<{ stable: { version: number; config: JsonObject } }>(
    "GET",
    `${agentPath(agentId)}/config`,
  );
  return {
    name: agentId,
    base: stable.config,
    agent: { agentId, baseVersion: stable.version },
    textOf: (config) => `${stringifyJson(config, null, 2)}\n`,
  };
}

function localConfig(file: string): Source {
  const original = readExactly(file);
  const base: unknown = parseJson(original.trimStart());
  if (!isJsonObject(base)) throw new UsageError(`${file} must hold a JSON object.`);
  return { name: file, base, textOf: (config) => withEditedStrings(original, config) };
}

export async function loadSubject(options: OptimizeOptions, runner: Runner): Promise<Subject> {
  const { file, agent, config: configFile, path: pointer } = options;
  if (file) return fileSubject(file, runner);
  if (!pointer || !(agent || configFile)) {
    throw new UsageError(
      "Say what to edit: --file FILE, or --path POINTER with --agent ID or --config FILE.",
    );
  }
  if (!jsonPointer.safeParse(pointer).success) {
    throw new UsageError("--path must be a JSON Pointer, such as /prompt.");
  }
  const source = agent ? await serverConfig(agent) : localConfig(configFile!);
  if (Object.keys(editableTexts(source.base, [pointer])).length === 0) {
    throw new UsageError(`The config has no text at or under ${pointer}.`);
  }
  return { ...source, path: pointer, run: (config, cases) => runner.run(cases, { config }) };
}

/** The JSON file `text` with only its edited strings replaced, so that its layout stays. */
function withEditedStrings(text: string, config: JsonObject): string {
  const parse = (json: string): JsonObject => parseJson(json.trimStart());
  const stringsOf = (json: string): Record<string, string> => editableTexts(parse(json), [""]);
  const [before, after] = [stringsOf(text), editableTexts(config, [""])];

  return Object.entries(after)
    .filter(([path, value]) => before[path] !== value)
    .reduce((json, [path, value]) => {
      const wanted = { ...stringsOf(json), [path]: value };
      // The same string may stand elsewhere too, so each place is tried.
      return [...json.matchAll(/"(?:[^"\\]|\\.)*"/g)]
        .filter(([literal]) => parseJson(literal) === before[path])
        .map(
          ({ 0: old, index }) => json.slice(0, index) + stringifyJson(value) + json.slice(index + old.length),
        )
        .find((candidate) => isDeepStrictEqual(stringsOf(candidate), wanted))!;
    }, text);
}
