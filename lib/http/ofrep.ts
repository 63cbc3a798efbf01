import { agents, type Reader } from "@/db";
import { findRow } from "@/db/find-row";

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

const FLAG_URL = /^(\/ofrep\/v1\/evaluate\/flags\/)([^?]+)(.*)$/s;

/** A percent sign that starts no escape stands for itself. */
function decodeLeniently(text: string): string {
  return text.replace(/(%[\da-f]{2})+/gi, (escapes) => {
    try {
      return decodeURIComponent(escapes);
    } catch {
      return escapes;
    }
  });
}

/**
 * OFREP providers put a flag's key into the URL unescaped, and this makes one segment of it. A last slash or a
 * query is part of the key only if an agent has that id.
 */
export async function escapeFlagKey(db: Reader, url: string): Promise<string> {
  const [, prefix, path = "", query] = FLAG_URL.exec(url) ?? [];
  if (!prefix) return url;
  const [short, whole] = [decodeLeniently(path.replace(/(?<=.)\/$/, "")), decodeLeniently(path + query)];
  // When the database cannot say, no config is better than another agent's.
  const isWhole = short === whole || (await findRow(db, agents, "id", whole).catch(() => true));
  return prefix + encodeURIComponent(isWhole ? whole : short);
}
