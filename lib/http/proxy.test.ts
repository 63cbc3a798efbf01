import { afterEach, expect, test, vi } from "vitest";
import { refuseCrossOrigin } from "./authorize";
import { loginCookie } from "./cookie";

afterEach(() => vi.unstubAllEnvs());

/** By default nginx sends its upstream's address as Host. */
const proxied = (headers) => new Headers({ host: "127.0.0.1:4400", ...headers });
const write = (headers) => () => refuseCrossOrigin({ method: "POST", headers: proxied(headers) });

test("behind a proxy a page may write from the public URL, and the refusal names that variable", () => {
  vi.stubEnv("RATCHET_PUBLIC_URL", "http://127.0.0.1:4400");
  expect(write({ origin: "http://ratchet.test" })).toThrow("set RATCHET_PUBLIC_URL");

  vi.stubEnv("RATCHET_PUBLIC_URL", "http://Ratchet.test:80/");
  expect(write({ origin: "http://ratchet.test" })).not.toThrow();
  expect(write({ origin: "http://127.0.0.1:4400" })).not.toThrow();
  for (const origin of ["http://ratchet.test:81", "https://ratchet.test", "http://a.ratchet.test", "null"])
    expect(write({ origin })).toThrow("another origin");
  expect(write({ origin: "http://ratchet.test", "sec-fetch-site": "same-site" })).toThrow("another origin");
});

test.each([
  ["https://ratchet.test", {}, true],
  ["https://ratchet.test", { "x-forwarded-proto": "http" }, true],
  ["https://ratchet.test", { origin: "http://10.0.0.5:4400" }, false],
  ["http://127.0.0.1:4400", { origin: "https://ratchet.test" }, true],
  ["http://127.0.0.1:4400", { "x-forwarded-proto": "https,http" }, true],
  ["http://ratchet.test", {}, false],
])("at %s with %j, the cookie is Secure: %s", (url, headers, isSecure) => {
  vi.stubEnv("RATCHET_PUBLIC_URL", url);
  expect(loginCookie(proxied(headers), "token").includes("; Secure")).toBe(isSecure);
});
