import { and, eq } from "drizzle-orm";
import type { z } from "zod";
import { judges, scores, type Reader } from "@/db";
import { settledSeq } from "@/db/settled-seq";
import { getAgent, getAgentRow } from "@/lib/agents/get-agent";
import { changeSettings } from "@/lib/agents/settings/update-settings";
import { DEFAULT_CAP, defaultRate } from "@/lib/diagnose/judges/defaults";
import { getJudge, getJudgeRow, judgeRowsOf } from "@/lib/diagnose/judges/find-judges";
import {
  scoreNameOf,
  type Judge,
  type JudgeChange,
  type judgeInput,
  type JudgeRow,
} from "@/lib/diagnose/judges/judge";
import { compileRule } from "@/lib/diagnose/judges/rules";
import { transact, type Context, type WriteContext } from "@/lib/platform/core/context";
import { Refusal } from "@/lib/platform/core/errors";
import { formatCount, formatPercent } from "@/lib/platform/core/format";
import { newId } from "@/lib/platform/core/ids";
import { canonicalJson, type JsonObject } from "@/lib/platform/core/json";
import { appendEvent } from "@/lib/platform/events/append-event";
import { requireModel } from "@/lib/release/integrations";
import { runningRollout } from "@/lib/release/patches/find-patches";

const MAX_JUDGES = 20;

/** Passes over names that have scores already, as those of a deleted judge do. */
async function unusedRevision(db: Reader, agentId: string, name: string, from: number): Promise<number> {
  for (let revision = from; ; revision++) {
    const isNamed = and(eq(scores.agentId, agentId), eq(scores.name, scoreNameOf({ name, revision })));
    if ((await db.select({ id: scores.id }).from(scores).where(isNamed).limit(1)).length === 0)
      return revision;
  }
}

/** Keeps the agent's `scores` setting in step with a judge. With no `counts`, it counts if it did. */
async function moveSetting(
  write: WriteContext,
  before: JudgeRow,
  after: JudgeRow,
  counts?: boolean,
): Promise<void> {
  const [from, to] = [scoreNameOf(before), scoreNameOf(after)];
  const named = (await getAgent(write.tx, before.agentId)).settings.scores;
  const setting = Object.hasOwn(named, from) ? named[from] : undefined;
  const willCount = counts ?? setting !== undefined;
  if (setting ? willCount && from === to : !willCount) return;
  if (setting && (await runningRollout(write.tx, before.agentId))) {
    throw new Refusal(
      "conflict",
      `A rollout is running, and waits for the score "${from}". Until it ends, this judge cannot be redefined, turned off, deleted or left out of the count. Its sample rate and daily cap can still change.`,
    );
  }
  await changeSettings(write, before.agentId, {
    scores: { [from]: null, ...(willCount && { [to]: setting ?? { better: "higher" } }) },
  });
}

/** Gives the judge as changed, and keeps the agent's settings in step. */
async function applyChange(
  write: WriteContext,
  before: JudgeRow,
  { counts, ...fields }: JudgeChange,
): Promise<JudgeRow> {
  const after = { ...before, ...fields };
  const isRedefined = canonicalJson(after.definition) !== canonicalJson(before.definition);
  if (counts && !after.enabled)
    throw new Refusal("invalid", "counts: a judge that is off gives no score to count");
  if (isRedefined)
    after.revision = await unusedRevision(write.tx, before.agentId, before.name, before.revision + 1);
  if (after.enabled && (isRedefined || !before.enabled)) {
    if (after.definition.kind === "rubric") await requireModel(write.tx);
    // This also ends the claim of any server that is judging by the old definition.
    Object.assign(after, {
      afterSeq: await settledSeq(write.tx),
      nextAttemptAt: 0,
      failures: 0,
      lastError: null,
    });
  }
  await moveSetting(
    write,
    before,
    after,
    counts ?? (after.enabled === before.enabled ? undefined : after.enabled),
  );
  return after;
}

function checkRule({ definition }: JudgeChange): void {
  if (definition && definition.kind !== "rubric") compileRule(definition);
}

function recorded({ definition, revision, enabled, sampleRate, dailyCap }: JudgeRow): JsonObject {
  return { definition, revision, enabled, sampleRate, dailyCap };
}

export async function addJudge(
  context: Context,
  agentId: string,
  { name, ...change }: z.output<typeof judgeInput>,
): Promise<Judge> {
  checkRule(change);
  return transact(context, async (write) => {
    const { tx, now } = write;
    await getAgentRow(tx, agentId);
    const others = await judgeRowsOf(tx, agentId);
    if (others.some((other) => other.name === name))
      throw new Refusal("conflict", `This agent already has a judge named "${name}".`);
    if (others.length >= MAX_JUDGES)
      throw new Refusal("conflict", `An agent has at most ${MAX_JUDGES} judges.`);

    const blank: JudgeRow = {
      ...{ id: newId(), agentId, name, definition: change.definition, enabled: false, createdAt: now },
      ...{ afterSeq: 0, nextAttemptAt: 0, failures: 0, lastError: null },
      revision: await unusedRevision(tx, agentId, name, 1),
      sampleRate: defaultRate(change.definition.kind),
      dailyCap: DEFAULT_CAP,
    };
    const judge = await applyChange(write, blank, change);
    await tx.insert(judges).values(judge);
    await appendEvent(write, "judge.added", agentId, {
      summary: `Added the judge "${name}"${judge.enabled ? ", and turned it on" : ""}.`,
      judgeId: judge.id,
      after: recorded(judge),
    });
    return getJudge(tx, judge.id, now);
  });
}

function describeChange(before: JudgeRow, after: JudgeRow): string {
  return [
    after.enabled !== before.enabled && `turned ${after.enabled ? "on" : "off"}`,
    after.revision !== before.revision && `a new definition, which scores as "${scoreNameOf(after)}"`,
    after.sampleRate !== before.sampleRate && `a sample of ${formatPercent(after.sampleRate)}`,
    after.dailyCap !== before.dailyCap && `a daily cap of ${formatCount(after.dailyCap)}`,
  ]
    .filter(Boolean)
    .join("; ");
}

export async function changeJudge(context: Context, id: string, change: JudgeChange): Promise<Judge> {
  checkRule(change);
  return transact(context, async (write) => {
    const before = await getJudgeRow(write.tx, id);
    const after = await applyChange(write, before, change);
    const changed = describeChange(before, after);
    if (changed) {
      await write.tx.update(judges).set(after).where(eq(judges.id, id));
      await appendEvent(write, "judge.changed", after.agentId, {
        summary: `Changed the judge "${after.name}": ${changed}.`,
        judgeId: id,
        before: recorded(before),
        after: recorded(after),
      });
    }
    return getJudge(write.tx, id, write.now);
  });
}

/** Its scores stay. */
export function removeJudge(context: Context, id: string): Promise<Record<string, never>> {
  return transact(context, async (write) => {
    const judge = await getJudgeRow(write.tx, id);
    await moveSetting(write, judge, judge, false);
    await write.tx.delete(judges).where(eq(judges.id, id));
    await appendEvent(write, "judge.removed", judge.agentId, {
      summary: `Deleted the judge "${judge.name}".`,
      judgeId: id,
      before: recorded(judge),
    });
    return {};
  });
}
