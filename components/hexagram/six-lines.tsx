import clsx from "clsx";
import type { ReactNode } from "react";
import { Card } from "@/components/ui/card";
import { capitalize, plural } from "@/lib/platform/core/format";
import type { Hexagram } from "@/lib/diagnose/hexagram/hexagram";
import { LineGlyph } from "./hexagram-glyph";

export function SixLines({ hexagram, title }: { hexagram: Hexagram; title: string }): ReactNode {
  const { name, number, meaning, leadsTo, runs } = hexagram;
  return (
    <Card
      title={title}
      aside={
        name ? `${name} (${number}), ${meaning?.toLowerCase()} · from ${plural(runs, "run")}` : undefined
      }
    >
      <ul className="flex flex-col gap-2">
        {hexagram.lines.toReversed().map((line) => (
          <li
            key={line.dimension}
            className="grid grid-cols-[3rem_1fr_auto] items-center gap-x-4 md:grid-cols-[3rem_6.5rem_1fr_auto]"
          >
            <LineGlyph line={line} className="h-2 w-12" />
            <span className="font-medium">{capitalize(line.dimension)}</span>
            <span
              className={clsx(
                "max-md:order-last max-md:col-span-2 max-md:col-start-2",
                line.state !== "yin" && "text-muted",
              )}
            >
              {line.evidence}
            </span>
            <span className="text-xs text-muted tabular-nums">
              {line.score !== null &&
                `${line.moving ? "very weak" : line.state === "yin" ? "weak" : "holds"} · ${(Math.floor(line.score * 100 + 1e-6) / 100).toFixed(2)}`}
            </span>
          </li>
        ))}
      </ul>
      <p className="border-t pt-3 text-xs text-muted">
        Each signal scores from 0 to 1. From 0.60 it holds and is drawn whole (yang); below, it is broken
        (yin).
        {leadsTo &&
          ` Those under 0.45 are moving: mending them leads to ${leadsTo.name} (${leadsTo.number}), ${leadsTo.meaning.toLowerCase()}.`}
      </p>
    </Card>
  );
}
