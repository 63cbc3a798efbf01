import { readFile } from "node:fs/promises";
import path from "node:path";

export interface FrameworkExample {
  /** Its folder in examples/frameworks. */
  id: string;
  name: string;
  language: "python" | "javascript";
  /** With their versions, as pip or npm takes them. */
  packages: string[];
  /** The oldest major version of Node that a JavaScript example runs on. */
  node?: string;
  code: string;
}

const FRAMEWORKS = [
  ["openai-agents", "OpenAI Agents SDK", "python"],
  ["pydantic-ai", "Pydantic AI", "python"],
  ["langgraph-openinference", "LangGraph, with OpenInference", "python"],
  ["langgraph-openllmetry", "LangGraph, with OpenLLMetry", "python"],
  ["google-adk", "Google ADK", "python"],
  ["strands", "Strands Agents", "python"],
  ["smolagents", "smolagents", "python"],
  ["llamaindex", "LlamaIndex", "python"],
  ["crewai", "CrewAI", "python"],
  ["ai-sdk-6", "Vercel AI SDK 6", "javascript"],
  ["ai-sdk-7", "Vercel AI SDK 7", "javascript"],
  ["mastra", "Mastra", "javascript"],
] as const;

/** Reads the examples that ship in the package at `root`, so that the page shows the code that is tested. */
export function frameworkExamples(root: string): Promise<FrameworkExample[]> {
  return Promise.all(
    FRAMEWORKS.map(async ([id, name, language]) => {
      const read = async (file: string) =>
        (await readFile(path.join(root, "examples/frameworks", id, file), "utf8")).trim();
      if (language === "python") {
        const packages = (await read("requirements.txt")).split(/\s+/);
        return { id, name, language, packages, code: await read("agent.py") };
      }
      const { dependencies, engines } = JSON.parse(await read("package.json"));
      const packages = Object.entries(dependencies).map((entry) => entry.join("@"));
      const node = engines.node.replace(">=", "");
      return { id, name, language, packages, node, code: await read("agent.mjs") };
    }),
  );
}
