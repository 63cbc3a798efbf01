import { randomBytes } from "node:crypto";
import type { IncomingMessage, ServerResponse } from "node:http";
import { PAGE_URL_HEADER } from "@/lib/http/local-path";

export function setSecurityHeaders(request: IncomingMessage, response: ServerResponse, dev: boolean): void {
  response.setHeader("x-content-type-options", "nosniff");
  if (/^\/(api|v1|ofrep)\//.test(request.url ?? "")) return;

  const policy = [
    "default-src 'self'",
    `script-src 'self' 'nonce-${randomBytes(16).toString("base64")}'${dev ? " 'unsafe-eval'" : ""}`,
    "style-src 'self' 'unsafe-inline'",
    "img-src 'self' data:",
    "base-uri 'none'",
    "form-action 'self'",
    "frame-ancestors 'none'",
  ].join("; ");
  // Next takes the nonce for its own scripts from the request's header.
  request.headers["content-security-policy"] = policy;
  request.headers[PAGE_URL_HEADER] = request.url;
  response.setHeader("content-security-policy", policy);
  response.setHeader("referrer-policy", "same-origin");
}
