import { spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { createInterface } from "node:readline";
import { frameworkSteps } from "../../components/connect/snippets";
import { frameworkExamples } from "../../lib/views/framework-examples";
import { installFramework } from "../../scripts/install-framework.js";
import { CLEAN_ENV, ROOT } from "../support/server";

/** Turns off what the frameworks would send to, or fetch from, their makers. */
const OFFLINE = {
  CREWAI_DISABLE_TELEMETRY: "true",
  CREWAI_DISABLE_VERSION_CHECK: "true",
  CREWAI_TRACING_ENABLED: "false",
  HF_HUB_OFFLINE: "1",
  LANGCHAIN_TRACING_V2: "false",
  LANGSMITH_TRACING: "false",
  LANGSMITH_TRACING_V2: "false",
  LITELLM_LOCAL_MODEL_COST_MAP: "True",
  MASTRA_TELEMETRY_DISABLED: "1",
  TRACELOOP_TELEMETRY: "false",
};

/** Runs a framework's snippets from the connect page in `folder`, as one process that takes questions. */
export async function startExample(id, { folder, url, key, modelUrl }) {
  const example = (await frameworkExamples(ROOT)).find((example) => example.id === id);
  if (!example) throw new Error(`The connect page does not offer ${id}`);
  const [, variables, program] = frameworkSteps(example, { url, key, root: ROOT, agentId: "support" });
  const installed = installFramework(id);

  const extension = example.language === "python" ? "py" : "mjs";
  const driver = `ask.${extension}`;
  writeFileSync(path.join(folder, `agent.${extension}`), program.code);
  copyFileSync(path.join(import.meta.dirname, driver), path.join(folder, driver));
  if (example.language === "javascript")
    symlinkSync(path.join(installed.folder, "node_modules"), path.join(folder, "node_modules"));

  const child = spawn("sh", ["-c", `${variables.code}\nexec "$0" ${driver}`, installed.runtime], {
    cwd: folder,
    env: {
      ...CLEAN_ENV,
      ...OFFLINE,
      // Frameworks keep state in the home folder, and the SDKs their last config in the cache.
      HOME: folder,
      XDG_CACHE_HOME: folder,
      PYTHONPATH: path.join(ROOT, "sdk/python/src"),
      OPENAI_API_KEY: "scripted",
      OPENAI_BASE_URL: modelUrl,
      OPENAI_API_BASE: modelUrl,
      // So that some runs' spans come before the SDK's trace, and some after.
      OTEL_BSP_SCHEDULE_DELAY: "300",
    },
  });
  const closed = once(child, "close");
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));
  // A write to a process that has ended is reported by `ask`, with what the process printed.
  child.stdin.on("error", () => {});
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();

  return {
    output: () => output,
    /** Gives `{text}` or `{error}`, as the example's caller saw it. */
    async ask(question) {
      child.stdin.write(`${question}\n`);
      for (;;) {
        const { done, value } = await lines.next();
        if (done) throw new Error(`The example ended early:\n${output}`);
        if (value.startsWith("outcome ")) return JSON.parse(value.slice("outcome ".length));
      }
    },
    /** Lets the process end by itself, and gives its exit status. */
    async finish() {
      child.stdin.end();
      return (await closed)[0];
    },
    kill: () => child.kill("SIGKILL"),
  };
}
