import { z } from "zod";
import { openApiDocument } from "@/lib/http/openapi";
import { route, type Route } from "@/lib/http/route";
import packageJson from "@/package.json";
import { ROUTES } from "../../routes";

let document: object | undefined;

export const GET: Route = route({
  summary: "This document",
  access: "public",
  answer: z.unknown(),
  handle: async () =>
    (document ??= openApiDocument({ ...ROUTES, "/api/v1/openapi.json": { GET } }, packageJson.version)),
});
