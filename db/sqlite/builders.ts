import { index, integer, primaryKey, real, sqliteTable, text } from "drizzle-orm/sqlite-core";

/* eslint-disable @typescript-eslint/explicit-module-boundary-types -- Drizzle infers each column's type. */
const serial = () => integer().primaryKey({ autoIncrement: true });
const flag = () => integer({ mode: "boolean" });
const json = () => text({ mode: "json" });

export const sqliteBuilders = {
  table: sqliteTable,
  index,
  primaryKey,
  text,
  integer,
  serial,
  real,
  flag,
  json,
};

export type Builders = typeof sqliteBuilders;
