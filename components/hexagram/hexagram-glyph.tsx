import clsx from "clsx";
import type { ReactNode } from "react";
import type { Hexagram, Line } from "@/lib/diagnose/hexagram/hexagram";

/** Whole for yang, broken for yin, faint for unknown. */
export function LineGlyph({ line, className }: { line: Line; className: string }): ReactNode {
  const fill = { yang: "bg-ink", yin: line.moving ? "bg-bad" : "bg-warn", none: "bg-line" }[
    line.state ?? "none"
  ];
  return (
    <span aria-hidden className={clsx("flex shrink-0 gap-[20%]", className)}>
      <span className={clsx("flex-1 rounded-[1px]", fill)} />
      {line.state === "yin" && <span className={clsx("flex-1 rounded-[1px]", fill)} />}
    </span>
  );
}

export function HexagramGlyph({ hexagram }: { hexagram: Hexagram }): ReactNode {
  return (
    <span
      role="img"
      aria-label={hexagram.name ? `Hexagram ${hexagram.number}, ${hexagram.name}` : "No state yet"}
      className="flex shrink-0 flex-col-reverse gap-0.5"
    >
      {hexagram.lines.map((line) => (
        <LineGlyph key={line.dimension} line={line} className="h-[3px] w-7" />
      ))}
    </span>
  );
}
