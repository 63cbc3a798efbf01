const ERROR_CODES: Record<number, string> = { 400: "INVALID_CONTEXT", 404: "FLAG_NOT_FOUND" };

export async function ofrepError(response: Response, request: Request): Promise<Response> {
  const { status, headers } = response;
  const { error } = await response.json();
  const key = /\/flags\/([^/]+)$/.exec(new URL(request.url).pathname)?.[1];
  const errorCode = /not valid JSON/.test(error.message) ? "PARSE_ERROR" : (ERROR_CODES[status] ?? "GENERAL");
  return Response.json(
    { key: key && decodeURIComponent(key), errorCode, errorDetails: error.message, error },
    { status, headers },
  );
}
