import { afterAll, inject } from "vitest";
import { dropDatabases } from "./postgres";

// The engine is chosen as `db` is first imported, which is after this file has run.
process.env.RATCHET_DATABASE_URL = inject("postgresUrl");

afterAll(dropDatabases, 60_000);
