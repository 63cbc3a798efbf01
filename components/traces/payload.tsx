import clsx from "clsx";
import type { ReactNode } from "react";
import { CodeBlock } from "@/components/ui/code-block";
import { capitalize } from "@/lib/platform/core/format";
import { readConversation, type ChatMessage } from "@/lib/observe/traces/conversation";
import { stringifyJson } from "@/lib/platform/core/json";

export function Payload({ label, value }: { label: string; value: unknown }): ReactNode {
  if (value === null || value === undefined) return null;
  const messages = readConversation(value);
  const raw = (
    <CodeBlock label={label}>{typeof value === "string" ? value : stringifyJson(value, null, 2)}</CodeBlock>
  );
  return (
    <div className="flex min-w-0 flex-col gap-1">
      <p className="text-xs font-medium text-muted">{label}</p>
      {messages ? (
        <>
          <Conversation label={label} messages={messages} />
          <details>
            <summary className="cursor-pointer py-1 text-xs text-muted">As JSON</summary>
            {raw}
          </details>
        </>
      ) : (
        raw
      )}
    </div>
  );
}

function Conversation({ label, messages }: { label: string; messages: ChatMessage[] }): ReactNode {
  return (
    <ol
      aria-label={`${label}, as a conversation`}
      tabIndex={0}
      className="flex max-h-[32rem] flex-col gap-2 overflow-y-auto"
    >
      {messages.map(({ role, text, toolCalls }, index) => (
        <li
          key={index}
          className={clsx(
            "rounded-md px-3 py-2 text-[13px] wrap-anywhere",
            role === "assistant" ? "ml-6 border" : "mr-6 bg-subtle",
          )}
        >
          <p className="text-xs font-medium text-muted">{capitalize(role)}</p>
          <p className={clsx("whitespace-pre-wrap", role === "tool" && "font-mono text-xs")}>{text}</p>
          {toolCalls.map(({ name, input }, call) => (
            <p key={call} className="mt-1 font-mono text-xs">
              {name}({typeof input === "string" ? input : stringifyJson(input)})
            </p>
          ))}
        </li>
      ))}
    </ol>
  );
}
