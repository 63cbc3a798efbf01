import { Refusal } from "@/lib/platform/core/errors";
import { errorResponse } from "@/lib/http/error-response";

function noSuchRoute(): Response {
  return errorResponse(new Refusal("not_found", "There is no such route. /api/v1/openapi.json lists them."));
}

export {
  noSuchRoute as DELETE,
  noSuchRoute as GET,
  noSuchRoute as PATCH,
  noSuchRoute as POST,
  noSuchRoute as PUT,
};
