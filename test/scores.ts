import { ingestScores } from "@/lib/intake/ingest-scores";
import { scoreValues } from "@/lib/observe/scores/find-scores";
import { listScores } from "@/lib/observe/scores/list-scores";
import { openFixture } from "./fixture";

/** The fixture, with short ways to send scores as an agent's key does and to read them. */
export async function openScores() {
  const fixture = await openFixture();
  return Object.assign(fixture, {
    score: (...scores) => ingestScores(fixture.context, scores),
    list: async (filter = {}) => (await listScores(fixture.db.read, { limit: 1000, ...filter })).items,
    values: async (id) => Object.fromEntries((await scoreValues(fixture.db.read, [id])).get(id) ?? []),
  });
}
