import clsx from "clsx";
import { ChevronRight, CircleAlert, Wrench } from "lucide-react";
import type { ReactNode } from "react";
import { Link } from "@/components/ui/link";
import type { Gap } from "@/lib/observe/traces/abridge";
import type { Entry, ToolEntry } from "@/lib/observe/traces/conversation";
import { capitalize, plural } from "@/lib/platform/core/format";
import { parseJson, stringifyJson } from "@/lib/platform/core/json";
import { tracePath } from "@/lib/platform/core/paths";
import { Markdown } from "./markdown";

const SHORT_VALUE = 160;
const LONG_MESSAGE = 4000;
const PREVIEW = 300;

/** Long JSON, indented. One with a number that parsing would round is left as it is. */
function indented(text: string): string {
  if (!/^\s*[[{]/.test(text) || /[:,[]\s*-?\d{16}/.test(text)) return text;
  try {
    return stringifyJson(parseJson(text), null, 2);
  } catch {
    return text;
  }
}

function Fold({ summary, children }: { summary: ReactNode; children: ReactNode }): ReactNode {
  return (
    <details className="group/fold min-w-0 flex-1">
      <summary className="flex min-h-6 cursor-pointer items-center gap-1 text-xs text-muted hover:text-ink">
        <ChevronRight aria-hidden className="size-3.5 shrink-0 group-open/fold:rotate-90" />
        <span className="truncate">{summary}</span>
      </summary>
      <div tabIndex={0} className="mt-1 max-h-96 overflow-y-auto">
        {children}
      </div>
    </details>
  );
}

function Value({ label, text }: { label: string; text: string }): ReactNode {
  const code = "font-mono text-xs/5 whitespace-pre-wrap";
  return (
    <div className="flex gap-x-2">
      <span className="w-11 shrink-0 text-xs/6 text-muted">{label}</span>
      {text.length <= SHORT_VALUE && text.split("\n").length <= 3 ? (
        <p className={clsx(code, "min-w-0 py-0.5")}>{text || <i className="text-muted">empty</i>}</p>
      ) : (
        <Fold summary={<span className="font-mono">{text.slice(0, PREVIEW)}</span>}>
          <pre className={clsx(code, "rounded-md bg-subtle p-2")}>{indented(text)}</pre>
        </Fold>
      )}
    </div>
  );
}

function ToolCall({ name, input, output, error }: ToolEntry): ReactNode {
  return (
    <li className={clsx("ml-3 border-l-2 pl-3 sm:ml-8", error && "border-bad")}>
      <p className="flex items-center gap-1.5 font-mono text-xs/6 font-medium">
        <Wrench role="img" aria-label="Tool call" className="size-3 shrink-0 text-muted" />
        {name || "A tool"}
        {error && <span className="font-sans text-bad">failed</span>}
      </p>
      {input !== null && <Value label="Input" text={input} />}
      {output !== null && output !== error && <Value label="Result" text={output} />}
      {error && <Value label="Error" text={error} />}
    </li>
  );
}

function Message({ role, text, data }: Extract<Entry, { kind: "message" }>): ReactNode {
  const words = () => plural(text.split(/\s+/).length, "word");
  // What a user typed is not Markdown.
  const content = role === "user" ? <p className="whitespace-pre-wrap">{text}</p> : <Markdown text={text} />;
  if (role === "system") {
    return (
      <li className="rounded-md border border-dashed px-3 py-1">
        <Fold summary={`System prompt, ${words()}`}>{content}</Fold>
      </li>
    );
  }
  return (
    <li
      className={clsx(
        "rounded-md px-3 py-2",
        role === "user" ? "mr-3 bg-info-soft sm:mr-8" : "ml-3 border sm:ml-8",
      )}
    >
      <p className="mb-0.5 text-xs font-medium text-muted">{capitalize(role)}</p>
      {text.length > LONG_MESSAGE ? (
        <>
          <p className="line-clamp-3">{text.slice(0, PREVIEW)}…</p>
          <Fold summary={`All ${words()}`}>{content}</Fold>
        </>
      ) : (
        text && content
      )}
      {!text && !data && <i className="text-muted">empty</i>}
      {data && <Value label="Data" text={data} />}
    </li>
  );
}

function LeftOut({ count, traceId }: Gap & { traceId?: string }): ReactNode {
  return (
    <li className="rounded-md border border-dashed px-3 py-2 text-center text-muted">
      Left out here: {plural(count, "message or tool call", "messages and tool calls")}.{" "}
      {traceId && (
        <Link href={tracePath(traceId)} className="link">
          The trace has every step
        </Link>
      )}
    </li>
  );
}

export function EntryList({ entries, traceId }: { entries: (Entry | Gap)[]; traceId?: string }): ReactNode {
  if (entries.length === 0) return <p className="text-muted">No input, output or tool call was recorded.</p>;
  const last = entries.at(-1)!;
  return (
    <ol aria-label="Conversation" className="flex min-w-0 flex-col gap-2 text-[13px] wrap-anywhere">
      {entries.map((entry, index) =>
        entry.kind === "message" ? (
          <Message key={index} {...entry} />
        ) : entry.kind === "tool" ? (
          <ToolCall key={index} {...entry} />
        ) : entry.kind === "gap" ? (
          <LeftOut key={index} {...entry} traceId={traceId} />
        ) : (
          <li key={index} className="flex gap-2 rounded-md bg-bad-soft px-3 py-2">
            <CircleAlert role="img" aria-label="Error" className="mt-0.5 size-4 shrink-0 text-bad" />
            <p tabIndex={0} className="max-h-48 min-w-0 overflow-y-auto whitespace-pre-wrap">
              {entry.text}
            </p>
          </li>
        ),
      )}
      {last.kind !== "error" &&
        !entries.some(
          (entry) => entry.kind === "gap" || (entry.kind === "message" && entry.role === "assistant"),
        ) && <li className="ml-3 text-muted sm:ml-8">No reply was recorded.</li>}
    </ol>
  );
}
