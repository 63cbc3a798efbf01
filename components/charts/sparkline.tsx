import type { ReactNode } from "react";

const [WIDTH, HEIGHT, INSET] = [88, 22, 2];

/** A null is a gap. The scale runs from zero to `max`, or to the largest value. */
export function Sparkline({ values, max }: { values: (number | null)[]; max?: number }): ReactNode {
  const top = max ?? Math.max(1, ...values.map((value) => value ?? 0));
  const path = values.map((value, index) => {
    if (value === null) return "";
    const x = INSET + (index / Math.max(values.length - 1, 1)) * (WIDTH - 2 * INSET);
    const y = HEIGHT - INSET - (value / top) * (HEIGHT - 2 * INSET);
    // A stroke of no length, with round caps, shows a point that has gaps on both sides.
    return `${values[index - 1] == null ? "M" : "L"}${x.toFixed(1)} ${y.toFixed(1)}h0`;
  });
  return (
    <svg aria-hidden width={WIDTH} height={HEIGHT} className="shrink-0 max-xl:hidden">
      <path d={`M0 ${HEIGHT - 0.5}H${WIDTH}`} className="stroke-line" />
      <path
        d={path.join("")}
        fill="none"
        strokeWidth={1.5}
        strokeLinecap="round"
        strokeLinejoin="round"
        className="stroke-muted"
      />
    </svg>
  );
}
