import type { ReactNode } from "react";
import { OperatorsOnly } from "@/components/access/operators-only";
import { FileEditor } from "@/components/patches/file-editor";
import { PatchEditor } from "@/components/patches/patch-editor";
import { EmptyState } from "@/components/ui/empty-state";
import { FilterBar, FilterSelect } from "@/components/ui/filter-bar";
import { PageHeader } from "@/components/ui/page-header";
import { getAgent } from "@/lib/agents/get-agent";
import { getStableVersion } from "@/lib/agents/configs/versions";
import { stringifyJson } from "@/lib/platform/core/json";
import { agentIds } from "@/lib/views/fleet-view";
import { readSearch } from "../../search";
import { orNotFound, visit, type PageProps } from "../../visit";

export const metadata = { title: "Write a patch" };

export default async function NewPatchPage(props: PageProps): Promise<ReactNode> {
  const { db, canOperate } = await visit("operate");
  if (!canOperate) return <OperatorsOnly action="write patches" />;
  const { agentId, problemKey, target } = await readSearch(props);
  const agent = agentId === undefined ? null : await orNotFound(getAgent(db, agentId));
  const repository = agent?.settings.repository.name;
  const editsFile = agent && repository && target === "file";
  return (
    <>
      <PageHeader title="Write a patch">
        {editsFile
          ? "Once approved, it opens a draft pull request."
          : "It waits for approval like any other, and is tried under the same guard."}
      </PageHeader>
      <FilterBar>
        <FilterSelect
          name="agentId"
          label="Agent"
          any="Choose an agent"
          options={await agentIds(db)}
          value={agentId}
        />
        {repository && (
          <FilterSelect
            name="target"
            label="Change"
            any="Its config"
            options={[["file", "A repository file"]]}
            value={target}
          />
        )}
      </FilterBar>
      {editsFile ? (
        <FileEditor key={agent.id} agentId={agent.id} repository={repository} />
      ) : agent?.stableVersion ? (
        <PatchEditor
          key={agent.id}
          agentId={agent.id}
          problemKey={problemKey}
          stable={{
            version: agent.stableVersion,
            json: stringifyJson((await getStableVersion(db, agent)).config),
          }}
        />
      ) : (
        <EmptyState title={agent ? "This agent has no config" : "Choose an agent"}>
          A patch changes the config that an agent has registered through the SDK or the API.
        </EmptyState>
      )}
    </>
  );
}
