import { scaleLinear } from "d3-scale";
import type { ReactNode } from "react";

const [WIDTH, HEIGHT, INSET] = [88, 22, 2];

/** A null is a gap. The scale runs from zero to `max`, or to the largest value. */
export function Sparkline({ values, max }: { values: (number | null)[]; max?: number }): ReactNode {
  const top = max ?? Math.max(1, ...values.map((value) => value ?? 0));
  const x = scaleLinear([0, Math.max(values.length - 1, 1)], [INSET, WIDTH - INSET]);
  const y = scaleLinear([0, top], [HEIGHT - INSET, INSET]);
  const path = values.map((value, index) => {
    if (value === null) return "";
    // A stroke of no length, with round caps, shows a point that has gaps on both sides.
    return `${values[index - 1] == null ? "M" : "L"}${x(index).toFixed(1)} ${y(value).toFixed(1)}h0`;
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
