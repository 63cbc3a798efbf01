import { expect, test } from "vitest";
import { patches } from "@/db";
import { updateSettings } from "@/lib/agents/settings/update-settings";
import { eraseAgent } from "@/lib/loop/erasure/erase";
import { actingAs } from "@/lib/platform/access/actors";
import { createKey } from "@/lib/platform/access/create-key";
import { callerByKey } from "@/lib/platform/access/find-caller";
import { ADMIN, personIdentity } from "@/lib/platform/access/identity";
import { approvePatch } from "@/lib/release/rollouts/approve-patch";
import { keepPatch } from "@/lib/release/rollouts/keep-patch";
import { rollBackAgent } from "@/lib/release/rollouts/roll-back-agent";
import { AGENT, openFixture } from "@/test/fixture";
import { proposePatch } from "./propose-patch";

async function setUp() {
  const fixture = await openFixture({ settings: { requireSecondPerson: true } });
  const { context, db } = fixture;
  return {
    fixture,
    admin: { ...context, identity: ADMIN },
    // All have one name, which must not matter.
    person: (subject) => ({ ...context, identity: personIdentity({ issuer: "i", subject }) }),
    async keyOf(maker) {
      const { key } = await createKey(maker, { name: "same", role: "operator" });
      return { ...context, ...actingAs(await callerByKey(db.read, key)) };
    },
    propose: async (by, fields = {}) =>
      (
        await proposePatch(by, "person", {
          agentId: AGENT,
          title: "t",
          rationale: "r",
          set: { a: 1 },
          ...fields,
        })
      ).id,
  };
}

test("a person cannot approve or keep their own patch, by any key or under any label", async () => {
  const { admin, person, keyOf, propose } = await setUp();
  const [first, second] = [person("1"), person("2")];
  const ownKey = await keyOf(first);
  const ids = [
    await propose(first, { strategy: "mine" }),
    await propose(first, { byModel: "a model" }),
    await propose(ownKey),
  ];
  for (const id of ids) {
    for (const own of [first, ownKey, await keyOf(ownKey)])
      await expect(approvePatch(own, id, 0.5)).rejects.toThrow("this patch is yours");
    for (const unnamed of [admin, await keyOf(admin)])
      await expect(approvePatch(unnamed, id, 0.5)).rejects.toThrow("Sign in as yourself");
  }
  expect((await approvePatch(await keyOf(second), ids[0], 0.5)).status).toBe("verifying");
  await expect(keepPatch(first, ids[0], "Fine")).rejects.toThrow("this patch is yours");
  expect((await keepPatch(second, ids[0], "Fine")).status).toBe("kept");
});

test("a proposer cannot keep their patch by ending its trial and then rolling back to it", async () => {
  const { fixture, person, propose } = await setUp();
  const [first, second] = [person("1"), person("2")];
  const rollBack = (by, toVersion = undefined) => rollBackAgent(by, AGENT, { reason: "r", toVersion });
  await approvePatch(second, await propose(first), 0.1);
  await rollBack(first);
  await expect(rollBack(first, 2)).rejects.toThrow("this patch is yours");

  for (const a of [2, 3]) {
    const id = await propose(first, { set: { a } });
    await approvePatch(second, id, 0.1);
    await keepPatch(second, id, "Fine");
  }
  await rollBack(first, 3);
  expect((await fixture.agent()).stableVersion).toBe(3);
  await rollBack(second, 2);
  expect((await fixture.agent()).stableVersion).toBe(2);
});

test("with keys alone, each that the admin made is someone else", async () => {
  const { admin, keyOf, propose } = await setUp();
  const [first, second] = [await keyOf(admin), await keyOf(admin)];
  const id = await propose(first);
  await expect(approvePatch(await keyOf(first), id, 0.5)).rejects.toThrow("this patch is yours");
  expect((await approvePatch(second, id, 0.5)).status).toBe("verifying");
});

test("a patch stored with no identity goes by its key's name", async () => {
  const { fixture, admin, keyOf, propose } = await setUp();
  const key = await keyOf(admin);
  const id = await propose(key);
  await fixture.db.write(async (tx) => void (await tx.update(patches).set({ proposerIdentity: null })));
  await expect(approvePatch(key, id, 0.5)).rejects.toThrow("this patch is yours");
});

test("only the admin can lift the rule, or delete the agent", async () => {
  const { admin, person, propose } = await setUp();
  const id = await propose(person("1"));
  for (const requireSecondPerson of [false, null])
    await expect(updateSettings(person("1"), AGENT, { requireSecondPerson })).rejects.toThrow("admin key");
  await expect(eraseAgent(person("1"), AGENT)).rejects.toThrow("admin key");
  await updateSettings(person("1"), AGENT, { critical: true, requireSecondPerson: true });
  await updateSettings(admin, AGENT, { requireSecondPerson: false });
  expect((await approvePatch(person("1"), id, 0.5)).status).toBe("verifying");
});
