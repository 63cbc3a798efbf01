import { tmpdir } from "node:os";
import { openDatabase } from "@/cli/open-database";
import { startPostgres } from "@/scripts/postgres-server.js";
import { databaseUrl } from "./postgres";

export default async function setup(project) {
  const postgres = await startPostgres();
  // New databases are copies of this one, which is quicker than migrating each.
  await (await openDatabase(tmpdir(), databaseUrl(postgres.url, "template1"))).close();
  project.provide("postgresUrl", postgres.url);
  return postgres.remove;
}
