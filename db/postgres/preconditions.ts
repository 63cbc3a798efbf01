import type pg from "pg";
import { OWN_PLACE, OWNER_NEEDED } from "./explain";

const listed = (names: string[]): string =>
  names.slice(0, 3).join(", ") + (names.length > 3 ? ` and ${names.length - 3} more` : "");

/** Before the first migration. Other schemas, and the tables of extensions, are there on many hosts. */
export async function refuseUnfitSchema(client: pg.ClientBase): Promise<void> {
  const { rows } = await client.query(`
    select quote_ident(current_user) as role, quote_ident(current_schema()) as schema,
      has_schema_privilege(current_schema(), 'create') as may_create,
      array(
        select c.oid::regclass::text from pg_class c join pg_namespace n on n.oid = c.relnamespace
        where c.relkind in ('r', 'p', 'v', 'm', 'f')
          and (nspname = current_schema() or (relname = '__drizzle_migrations' and current_schema() = 'public'))
          and not exists (select from pg_depend where classid = c.tableoid and objid = c.oid and deptype = 'e')
        order by 1
      ) as tables`);
  const [{ role, schema, may_create: mayCreate, tables }] = rows;
  const ownPlace = OWN_PLACE.replaceAll("<role>", () => role);
  if (!schema)
    throw new Error(
      `The search_path names no schema that exists and that the role ${role} may use. ${ownPlace}`,
    );
  if (tables.length > 0)
    throw new Error(
      `The database already has tables that are not Ratchet's: ${listed(tables)}. Nothing was changed. ${ownPlace}`,
    );
  if (!mayCreate)
    throw new Error(
      `The role ${role} may not create tables. Have an administrator run, in this database: GRANT CREATE ON SCHEMA ${schema} TO ${role}`,
    );
}

/** What to do, if the role can only read Ratchet's tables. */
export async function explainMissingRights(
  client: pg.ClientBase,
  migrations: string[][],
): Promise<string | undefined> {
  const tables = migrations.flat().flatMap((sql) => /CREATE TABLE "(\w+)"/.exec(sql)?.[1] ?? []);
  const { rows } = await client.query(
    `select name, quote_ident(current_user) as role from unnest($1::text[]) name
     where not (has_table_privilege(to_regclass(name), 'select') and has_table_privilege(to_regclass(name), 'insert'))`,
    [tables],
  );
  if (rows.length === 0) return undefined;
  const [{ role }] = rows;
  return `The role ${role} may not write to ${listed(rows.map(({ name }) => name))}. ${OWNER_NEEDED.replace("<role>", () => role)}`;
}
