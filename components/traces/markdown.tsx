"use client";

import { Lexer, type MarkedToken, type Token } from "marked";
import { Fragment, useMemo, type ReactNode } from "react";
import { useIsBrowser } from "@/components/use-is-browser";

/** The lexer is slow on some long texts. For the same reason it never runs on the server. */
const MAX_LENGTH = 12_000;

const all = (tokens: Token[] = []): ReactNode =>
  tokens.map((token, index) => <Fragment key={index}>{render(token as MarkedToken)}</Fragment>);

function render(token: MarkedToken): ReactNode {
  switch (token.type) {
    case "space":
      return null;
    case "paragraph":
      return <p>{all(token.tokens)}</p>;
    case "heading":
      return <p className="font-semibold">{all(token.tokens)}</p>;
    case "strong":
      return <strong className="font-semibold">{all(token.tokens)}</strong>;
    case "em":
      // A star between figures is a product, as in 2*3*4.
      return /^\*[\d$]/.test(token.raw) ? token.raw : <em>{all(token.tokens)}</em>;
    case "codespan":
      return <code className="rounded bg-line/60 px-1 font-mono text-xs">{token.text}</code>;
    case "code":
      return <pre className="rounded bg-line/40 p-2 font-mono text-xs whitespace-pre-wrap">{token.text}</pre>;
    case "blockquote":
      return <blockquote className="space-y-2 border-l-2 pl-3">{all(token.tokens)}</blockquote>;
    case "hr":
      return <hr />;
    case "text":
      return token.tokens ? all(token.tokens) : token.raw;
    case "escape":
      return token.text;
    case "list": {
      const items = token.items.map((item, index) => (
        <li key={index} className="space-y-1">
          {item.task && (item.checked ? "[x] " : "[ ] ")}
          {all(item.tokens)}
        </li>
      ));
      return token.ordered ? (
        <ol start={Number(token.start)} className="list-decimal space-y-0.5 pl-6">
          {items}
        </ol>
      ) : (
        <ul className="list-disc space-y-0.5 pl-5">{items}</ul>
      );
    }
    case "table":
      return (
        <table className="text-left [&_:is(td,th)]:border [&_:is(td,th)]:px-2 [&_:is(td,th)]:py-0.5">
          <thead>
            <tr>
              {token.header.map((cell, index) => (
                <th key={index}>{all(cell.tokens)}</th>
              ))}
            </tr>
          </thead>
          <tbody>
            {token.rows.map((row, index) => (
              <tr key={index}>
                {row.map((cell, column) => (
                  <td key={column}>{all(cell.tokens)}</td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      );
    default:
      // HTML, links and images stay as they were written, so a run's text can load nothing and lead nowhere.
      return token.raw;
  }
}

function format(text: string): ReactNode {
  try {
    return all(new Lexer().lex(text));
  } catch {
    // Quotes or lists that are nested thousands deep overflow the stack.
    return text;
  }
}

export function Markdown({ text }: { text: string }): ReactNode {
  const isFormatted = useIsBrowser() && text.length <= MAX_LENGTH;
  const content = useMemo(() => (isFormatted ? format(text) : text), [isFormatted, text]);
  return <div className="space-y-2 whitespace-pre-wrap">{content}</div>;
}
