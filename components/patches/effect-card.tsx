import type { ReactNode } from "react";
import { Card } from "@/components/ui/card";
import { Notice } from "@/components/ui/notice";
import { describeEffect } from "@/lib/release/patches/effect";
import type { Patch } from "@/lib/release/patches/patch";

const TONES = { keep: "good", refine: "warn", replace: "bad" } as const;

export function EffectCard({
  patch: { status, revertedAt, effects, evidence },
}: {
  patch: Patch;
}): ReactNode {
  if (status !== "kept" || revertedAt) return null;
  return (
    <Card title="Did the fix hold?">
      <p className="text-muted wrap-anywhere">
        Ratchet measures {evidence.aim ? `"${evidence.aim.title}"` : "failures"} one and two weeks after the
        patch was kept.
      </p>
      {effects.map((effect) => (
        <Notice
          key={effect.week}
          tone={effect.advice ? TONES[effect.advice] : "neutral"}
          title={effect.effectiveness !== null && `Effectiveness ${effect.effectiveness.toFixed(2)}.`}
        >
          {describeEffect(effect)}
        </Notice>
      ))}
    </Card>
  );
}
