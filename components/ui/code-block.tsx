"use client";

import clsx from "clsx";
import { Check, Copy } from "lucide-react";
import { useRef, useState, type ReactNode } from "react";
import { Button } from "./button";

export function CodeBlock({
  label,
  children,
  tall,
}: {
  label: string;
  children: string;
  tall?: boolean;
}): ReactNode {
  const text = useRef<HTMLPreElement>(null);
  const [copied, setCopied] = useState(false);

  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(children);
      setCopied(true);
      setTimeout(() => setCopied(false), 1500);
    } catch {
      // The clipboard is closed to pages served over plain HTTP, so the text is selected for Ctrl-C.
      getSelection()?.selectAllChildren(text.current!);
    }
  }

  return (
    <div role="group" aria-label={label} className="relative min-w-0 rounded-md bg-subtle">
      <pre
        ref={text}
        tabIndex={0}
        className={clsx(
          "overflow-auto p-3 pr-12 font-mono text-xs/5 whitespace-pre-wrap wrap-anywhere",
          !tall && "max-h-80",
        )}
      >
        {children}
      </pre>
      <Button
        variant="quiet"
        onClick={copy}
        aria-label={copied ? "Copied" : "Copy"}
        className="absolute top-1.5 right-1.5 px-2!"
      >
        {copied ? <Check aria-hidden /> : <Copy aria-hidden />}
      </Button>
    </div>
  );
}
