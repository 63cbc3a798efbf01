import type { ReactNode } from "react";
import { Badge, type Look } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import type { Review } from "@/lib/release/patches/review";

const VERDICTS: Record<Review["verdict"], Look> = {
  reject: { label: "Reject", tone: "bad" },
  defer: { label: "Defer", tone: "warn" },
  proceed_narrowly: { label: "Proceed narrowly", tone: "info" },
  proceed_broadly: { label: "Proceed broadly", tone: "good" },
};

export function ReviewCard({ review }: { review: Review }): ReactNode {
  const notes = {
    "It also touches": review.alsoTouches.join("; "),
    "What should stay": review.shouldStay.join("; "),
  };
  const note = ([label, text]: [string, string]) =>
    text && (
      <p key={label} className="whitespace-pre-wrap wrap-anywhere">
        <span className="text-muted">{label}:</span> {text}
      </p>
    );
  return (
    <Card
      title="A model's review"
      aside={
        <>
          Advice only, from {review.model} <Badge {...VERDICTS[review.verdict]} />
        </>
      }
    >
      <p className="whitespace-pre-wrap wrap-anywhere">{review.reasoning}</p>
      {Object.entries(notes).map(note)}
      <details>
        <summary className="cursor-pointer py-1 text-xs text-muted">The arguments for and against</summary>
        <div className="flex flex-col gap-2">
          {Object.entries({ Advocate: review.advocate, Sceptic: review.sceptic }).map(note)}
        </div>
      </details>
    </Card>
  );
}
