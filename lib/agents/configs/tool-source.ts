import { parse } from "@babel/parser";
import { parser as pythonParser } from "@lezer/python";
import { Refusal } from "@/lib/platform/core/errors";
import { isJsonObject, member, type Json, type JsonObject } from "@/lib/platform/core/json";
import { childPointer } from "@/lib/platform/core/json-pointer";

const toolSourcePath = (tool: string): string => `${childPointer("/tools", tool)}/source`;

/** A tool's code is the text at /tools/NAME/source. */
function sourcesOf(config: JsonObject): Map<string, { source: string; language: Json | undefined }> {
  const tools = member(config, "tools");
  return new Map(
    Object.entries(typeof tools === "object" && tools !== null ? tools : {}).flatMap(([name, tool]) =>
      isJsonObject(tool) && typeof tool.source === "string"
        ? [[name, { source: tool.source, language: tool.language }]]
        : [],
    ),
  );
}

// Each gives the first syntax error. They only read the code: nothing is run.
function scriptFault(source: string): string | null {
  try {
    parse(source, {
      sourceType: "unambiguous",
      allowReturnOutsideFunction: true,
      allowAwaitOutsideFunction: true,
      plugins: ["typescript"],
    });
    return null;
  } catch (error) {
    return (error as Error).message;
  }
}

function pythonFault(source: string): string | null {
  for (const cursor = pythonParser.parse(`${source}\n`).cursor(); cursor.next();) {
    if (cursor.type.isError)
      return `Invalid syntax on line ${source.slice(0, cursor.from).split("\n").length}`;
  }
  return null;
}

/** Whether any tool's code differs. Code that does must parse, in its `language` or else that of the code before. */
export function checkChangedCode(before: JsonObject, after: JsonObject): boolean {
  const old = sourcesOf(before);
  const changed = [...sourcesOf(after)].filter(([name, { source }]) => old.get(name)?.source !== source);
  for (const [name, { source, language }] of changed) {
    if (typeof language === "string" && !/^(python|javascript|typescript)$/i.test(language)) continue;
    const isPython =
      typeof language === "string"
        ? /python/i.test(language)
        : scriptFault(old.get(name)?.source ?? source) !== null &&
          pythonFault(old.get(name)?.source ?? source) === null;
    const fault = isPython ? pythonFault(source) : scriptFault(source);
    if (fault) throw new Refusal("invalid", `${toolSourcePath(name)}: does not parse: ${fault}`);
  }
  return changed.length > 0;
}
