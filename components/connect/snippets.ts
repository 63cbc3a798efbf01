import { stringifyJson } from "@/lib/platform/core/json";
import { shellWord } from "@/lib/platform/core/text";
import type { FrameworkExample } from "@/lib/views/framework-examples";

export interface Connection {
  url: string;
  key: string;
  agentId: string;
  /** Where Ratchet is installed, and so where its SDKs are. */
  root: string;
}

export interface SnippetStep {
  text: string;
  code: string;
}

const exporterVariables = ({ url, key }: Connection): string =>
  `export OTEL_EXPORTER_OTLP_TRACES_ENDPOINT=${shellWord(`${url}/v1/traces`)}
export OTEL_EXPORTER_OTLP_TRACES_PROTOCOL=http/protobuf
export OTEL_EXPORTER_OTLP_TRACES_HEADERS='Authorization=Bearer%20${key}'`;

export function frameworkSteps(example: FrameworkExample, connection: Connection): SnippetStep[] {
  const [install, sdk, file, runtime] =
    example.language === "python"
      ? ["pip install", "python", "agent.py", "python"]
      : ["npm install", "typescript", "agent.mjs", `Node ${example.node} or later`];
  const packages = [`${connection.root}/sdk/${sdk}`, ...example.packages];
  return [
    {
      text: "Install the SDK, the framework and its tracing. These are the versions that were tested.",
      code: [install, ...packages.map(shellWord)].join(" \\\n  "),
    },
    {
      text: "Point the SDK and the span exporter at Ratchet. The example also needs your OPENAI_API_KEY.",
      code: `export RATCHET_URL=${shellWord(connection.url)}
export RATCHET_KEY=${connection.key}
${exporterVariables(connection)}`,
    },
    {
      text: `Save this as ${file}, and run it with ${runtime}. Each wrapped call is one run: it gets its config from Ratchet, and the framework's spans become its steps.`,
      code: example.code.replace('.agent("support"', () => `.agent(${stringifyJson(connection.agentId)}`),
    },
  ];
}

export function snippetsFor(connection: Connection): { label: string; steps: SnippetStep[] }[] {
  const { url, key, root, agentId } = connection;
  const id = stringifyJson(agentId);
  return [
    {
      label: "TypeScript",
      steps: [
        {
          text: "Install the SDK in your project. On another machine, copy that folder over first.",
          code: `npm install ${shellWord(`${root}/sdk/typescript`)}`,
        },
        {
          text: "Save this as agent.mjs, and run it with node.",
          code: `import { Ratchet } from "agent-ratchet-sdk";

const ratchet = new Ratchet({ url: "${url}", key: "${key}" });
const agent = ratchet.agent(${id}, { config: { timeoutMs: 5000, retryLimit: 1 } });

// Your agent goes here. Each call is one run, and gets the config to use.
const answer = agent.wrap(async ({ config }, question) => {
  return \`Answered "\${question}" within \${config.timeoutMs} ms\`;
});

for (const question of ["one", "two", "three"]) console.log(await answer(question));`,
        },
      ],
    },
    {
      label: "Python",
      steps: [
        {
          text: "Install the SDK in your environment.",
          code: `pip install ${shellWord(`${root}/sdk/python`)}`,
        },
        {
          text: "Save this as agent.py, and run it with python.",
          code: `from agent_ratchet import Ratchet

ratchet = Ratchet(url="${url}", key="${key}")
agent = ratchet.agent(${id}, config={"timeoutMs": 5000, "retryLimit": 1})

# Your agent goes here. Each block is one run, and gets the config to use.
for question in ["one", "two", "three"]:
    with agent.run(task=question) as run:
        print(f"Answered {question} within {run.config['timeoutMs']} ms")`,
        },
      ],
    },
    {
      label: "OpenTelemetry",
      steps: [
        {
          text: "Set these for an agent that is already instrumented. Ratchet reads the GenAI, OpenInference, Vercel AI SDK and OpenLLMetry conventions. If the framework names its agent, the key must be for that name.",
          code: `${exporterVariables(connection)}
export OTEL_SERVICE_NAME=${shellWord(agentId)}`,
        },
      ],
    },
    {
      label: "curl",
      steps: [
        {
          text: "Any program that can send JSON can send a trace.",
          code: `curl ${shellWord(`${url}/api/v1/traces`)} \\
  -H 'Authorization: Bearer ${key}' \\
  -H 'Content-Type: application/json' \\
  -d ${shellWord(`{"agentId": ${id}, "task": "Say hello", "success": true, "durationMs": 840}`)}`,
        },
      ],
    },
  ];
}
