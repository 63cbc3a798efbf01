import { spawn } from "node:child_process";
import { once } from "node:events";
import { python } from "../../scripts/install-python.js";
import { Ratchet } from "../../sdk/typescript/dist/index.js";
import { expect } from "../support/fixtures";
import { ADMIN_KEY, CLEAN_ENV, ROOT } from "../support/server";

const PYTHON_AGENT = `
import sys
from agent_ratchet import Ratchet

ratchet = Ratchet()
with ratchet.agent("python").run():
    pass
ratchet.flush(1)
print("held", flush=True)
sys.stdin.read()
ratchet.close(60)
`;

async function holdInPython(url) {
  const child = spawn(python, ["-c", PYTHON_AGENT], {
    env: { ...CLEAN_ENV, PYTHONPATH: `${ROOT}/sdk/python/src`, RATCHET_URL: url, RATCHET_KEY: ADMIN_KEY },
  });
  const exited = once(child, "exit");
  await Promise.race([once(child.stdout, "data"), exited]);
  return async () => {
    child.stdin.end();
    expect((await exited)[0]).toBe(0);
  };
}

async function holdInTypeScript(url) {
  const ratchet = new Ratchet({ url, key: ADMIN_KEY, onError: () => {} });
  await ratchet.agent("typescript").wrap(async () => "done")();
  await ratchet.flush(1000);
  expect(ratchet.stats).toMatchObject({ sent: 0, dropped: 0, buffered: 1 });
  return () => ratchet.close(60_000);
}

/** Has each SDK record a run that the server cannot take yet. The returned function waits for delivery. */
export async function holdRuns(url) {
  const senders = await Promise.all([holdInPython(url), holdInTypeScript(url)]);
  return () => Promise.all(senders.map((deliver) => deliver()));
}
