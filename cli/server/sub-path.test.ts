import { expect, onTestFinished, test, vi } from "vitest";
import { log } from "@/lib/platform/core/log";
import { ok, openFixture } from "@/test/fixture";
import { refuseSubPath } from "./sub-path";

test("a sub-path is refused, unless agents already rely on the server", async () => {
  const [fixture, warn] = [
    await openFixture({ config: null }),
    vi.spyOn(log, "warn").mockImplementation(() => {}),
  ];
  onTestFinished(() => warn.mockRestore());
  const start = (url) => refuseSubPath(fixture.db.read, url);
  for (const url of [undefined, "https://tools.test", "https://tools.test:8443/"]) await start(url);
  await expect(start("https://tools.test/ratchet")).rejects.toThrow("only at the root of a host");

  await fixture.ingest([ok()]);
  await start("https://tools.test/ratchet");
  expect(warn.mock.calls).toEqual([[expect.stringContaining("has the path /ratchet")]]);
});
