import { getAgent, type Agent } from "@/lib/agents/get-agent";
import { orNotFound, pathId, visit, type PageProps, type Visit } from "../../visit";

export async function visitAgent(props: Pick<PageProps, "params">): Promise<Visit & { agent: Agent }> {
  const current = await visit();
  const agent = await orNotFound(getAgent(current.db, await pathId(props)));
  return { ...current, agent, canOperate: current.operates(agent.id) };
}
