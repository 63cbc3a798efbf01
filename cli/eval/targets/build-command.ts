import path from "node:path";
import type { Adapter } from "./adapter-schema";
import type { Turn } from "./target";

const TURN_FORMAT = "User: {{input}}\nAssistant: {{output}}";

type Prompt = Pick<Turn, "input" | "history" | "sessionId" | "cwd">;

function withHistory({ historyTemplate = TURN_FORMAT }: Adapter, { input, history }: Prompt): string {
  if (history.length === 0) return input;
  const { system, turnFormat } =
    typeof historyTemplate === "string"
      ? { system: undefined, turnFormat: historyTemplate }
      : historyTemplate;
  const turns = history.map((turn) =>
    turnFormat.replace(/\{\{(input|output)\}\}/g, (_, field: "input" | "output") => turn[field]),
  );
  return [...(system ? [system] : []), ...turns, `User: ${input}`].join("\n\n");
}

/** A flag may or may not take a value, so only a leading space keeps every parser from seeing an option. */
function promptArguments(flag: string | undefined, text: string): string[] {
  if (!text.startsWith("-")) return flag ? [flag, text] : [text];
  return flag ? [flag, ` ${text}`] : ["--", text];
}

export function buildCommand(adapter: Adapter, turn: Prompt): { command: string[]; stdin?: string } {
  const { sessionMode, resume, output, autoApprove = [], cwdFlag, prompt } = adapter;
  const [program = "", ...args] = adapter.command;
  // The id is the agent's output, and must not become an option.
  const session =
    sessionMode === "stream" && resume && turn.sessionId && /^\w[\w.:/@=+-]{0,500}$/.test(turn.sessionId)
      ? [resume.flag, turn.sessionId]
      : [];
  const text = session.length > 0 ? turn.input : withHistory(adapter, turn);
  const command = [
    /[\\/]/.test(program) ? path.resolve(program) : program,
    ...args,
    ...(output?.flag ? [output.flag, output.value].filter(Boolean) : []),
    ...autoApprove,
    ...(cwdFlag ? [cwdFlag, turn.cwd] : []),
    ...session,
  ];
  return prompt.stdin
    ? { command, stdin: `${text}\n` }
    : { command: [...command, ...promptArguments(prompt.flag, text)] };
}
