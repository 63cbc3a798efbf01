import type { ReactNode } from "react";
import { Card } from "@/components/ui/card";
import { Link } from "@/components/ui/link";
import { Notice } from "@/components/ui/notice";
import { plural } from "@/lib/platform/core/format";
import type { ProblemView } from "@/lib/views/problem-view";
import { GateCommand } from "./gate-command";

interface Props {
  patchId: string;
  suite: NonNullable<ProblemView["suite"]>;
  model: ProblemView["model"];
  isRepeat: boolean;
  isSimulated: boolean;
}

export function RunGateCard({ patchId, suite, model, isRepeat, isSimulated }: Props): ReactNode {
  const vendor = model?.provider === "anthropic" ? "anthropic" : "openai";
  return (
    <Card title={isRepeat ? "Run the gate again" : "Run the gate"} aside="Waiting for its result">
      <p className="text-muted">
        Evals run where your agent lives, never on this server. Run this there, with{" "}
        <Link href="/settings/keys" className="link">
          an eval key
        </Link>{" "}
        in <code>RATCHET_KEY</code>. The result shows here by itself.
      </p>
      {isSimulated && (
        <Notice tone="info">In the demo, a simulated CI runs this for you in a few seconds.</Notice>
      )}
      <GateCommand
        suite={suite.name}
        patchId={patchId}
        model={model && suite.forModel > 0 ? `${vendor}:${model.name}` : ""}
      />
      <p className="text-[13px] text-muted">
        {suite.forModel > 0
          ? `A model must judge ${plural(suite.forModel, "case")}, since no right answer is known.`
          : "With no model, an answer is compared with the passing run's by its words and numbers."}{" "}
        A model needs its provider&apos;s key or base URL in the environment, such as{" "}
        <code>{vendor.toUpperCase()}_API_KEY</code>.
        {suite.needsToolCalls && " These cases check tool calls, so your agent must return its trajectory."}
      </p>
    </Card>
  );
}
