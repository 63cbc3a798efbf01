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
    <Card title="Did it last?">
      <p className="text-muted wrap-anywhere">
        Ratchet counts {evidence.aim ? `"${evidence.aim.title}"` : "failures"} one and two weeks after the
        patch was kept. That shows whether the problem stays away, but not why: only the comparison with the
        control says what the patch did.
      </p>
      {effects.map((effect) => (
        <Notice key={effect.week} tone={effect.advice ? TONES[effect.advice] : "neutral"}>
          {describeEffect(effect)}
        </Notice>
      ))}
    </Card>
  );
}
