import type { ReactNode } from "react";
import { DeleteAgent } from "@/components/erasure/erase-dialogs";
import { ScoreSettingsGroup } from "@/components/settings/score-settings";
import { FOLDED_SETTINGS, MAIN_SETTINGS } from "@/components/settings/setting-fields";
import { SettingsForm } from "@/components/settings/settings-form";
import { Card } from "@/components/ui/card";
import { Notice } from "@/components/ui/notice";
import { Time } from "@/components/ui/time";
import { fixedSettings, toAgent } from "@/lib/agents/get-agent";
import { agentProfile } from "@/lib/diagnose/incidents/profile";
import { seenScoreNames } from "@/lib/observe/metrics/score-rollups";
import { plural } from "@/lib/platform/core/format";
import { toIso } from "@/lib/platform/core/time";
import { cooldownEnd } from "@/lib/release/patches/cooldown";
import type { PageProps } from "../../../visit";
import { visitAgent } from "../visit-agent";

export default async function AgentSettingsPage(props: PageProps): Promise<ReactNode> {
  const { db, now, agent, canOperate } = await visitAgent(props);
  const profile = await agentProfile(db, agent, now);
  const cooldown = await cooldownEnd(db, agent.id, "hexagram", profile, now);
  const form = {
    agentId: agent.id,
    settings: fixedSettings(agent),
    defaults: fixedSettings(toAgent({ ...agent, settings: {} })),
    canOperate,
  };
  return (
    <>
      <Notice tone="neutral" title={`Profile: ${profile.kind}.`}>
        The strategy runs at {plural(profile.failureThreshold, "failure")} within {profile.windowHours} h, and
        rests for {profile.cooldownHours} h after a patch or a verdict.
        {cooldown && (
          <>
            {" "}
            It rests until <Time at={toIso(cooldown)} />.
          </>
        )}
      </Notice>
      <SettingsForm section={MAIN_SETTINGS} {...form} />
      <Card title="More settings" flush>
        <div className="divide-y">
          <ScoreSettingsGroup
            agentId={agent.id}
            scores={agent.settings.scores}
            seen={await seenScoreNames(db, agent.id, { from: 0, to: now + 1 })}
            canOperate={canOperate}
          />
          {FOLDED_SETTINGS.map((section) => (
            <SettingsForm key={section.title} section={section} {...form} />
          ))}
        </div>
      </Card>
      {canOperate && (
        <Card title="Delete">
          <p className="text-muted">
            Stop the agent first, or its next trace or config brings it back, empty.
          </p>
          <div>
            <DeleteAgent id={agent.id} />
          </div>
        </Card>
      )}
    </>
  );
}
