import fc from "fast-check";
import { afterEach, describe, expect, test, vi } from "vitest";
import { identify } from "@/lib/http/authorize";
import { HOUR } from "@/lib/platform/core/time";
import { openFixture } from "@/test/fixture";
import { actorOf } from "@/lib/platform/access/actors";
import { endLogin } from "@/lib/platform/access/logins";
import { reaches } from "@/lib/platform/access/scope";
import { toPerson } from "./person";
import { startPersonLogin } from "./person-logins";
import { explainRefusal, grantFor } from "./rules";
import { signInSettings } from "./settings";

const ISSUER = "https://id.example.com";
const ENV = {
  RATCHET_OIDC_ISSUER: ISSUER,
  RATCHET_OIDC_CLIENT_ID: "ratchet",
  RATCHET_OIDC_ACCESS: "[{group: staff, role: operator}]",
};
const rulesOf = (text) => signInSettings({ ...ENV, RATCHET_OIDC_ACCESS: text }).rules;
const person = (claims, userInfo = {}, claim = "groups") =>
  toPerson({ iss: ISSUER, sub: "7", ...claims }, userInfo, claim);
const verified = (email) => ({ email, email_verified: true });

afterEach(() => vi.unstubAllEnvs());

describe("settings", () => {
  test("none is needed, and an empty one is unset", () => {
    expect(signInSettings({ RATCHET_OIDC_ISSUER: "", PORT: "1" })).toBeNull();
  });

  test("rules are YAML or JSON, and a group's name stays text", () => {
    const rules = [{ group: "007", role: "viewer" }];
    expect(rulesOf("- group: 007\n  role: viewer")).toEqual(rules);
    expect(rulesOf(JSON.stringify(rules))).toEqual(rules);
  });

  test.each([
    ["CLIENT_ID", "", "RATCHET_OIDC_CLIENT_ID: is required"],
    ["ACCESS", "", "RATCHET_OIDC_ACCESS: is required"],
    ["ISSUER", "http://id.example.com", "must be an https URL"],
    ["ISSUER", "id.example.com", "must be an https URL"],
    ["ISSUER", `${ISSUER}/.well-known/openid-configuration`, "the issuer alone"],
    ["SECRET", "x", "RATCHET_OIDC_SECRET"],
    ["ACCESS", "[]", "nobody could sign in"],
    ["ACCESS", "staff=operator", "must be a list of rules"],
    ["ACCESS", "[{group: a", "not valid YAML or JSON"],
    ["ACCESS", "[{role: viewer}]", "ACCESS.0: must have exactly one of"],
    ["ACCESS", "[{group: a, domain: b.org, role: viewer}]", "exactly one of"],
    ["ACCESS", "[{group: a, role: admin}]", "ACCESS.0.role: must be viewer or operator"],
    ["ACCESS", "[{group: a, role: viewer, agent: [x]}]", '"agent"'],
    ["ACCESS", "[{group: a, role: viewer, agents: []}]", "must name an agent"],
    ["ACCESS", '[{email: "*@b.org", role: viewer}]', "use domain"],
  ])("%s=%s is refused", (name, value, message) => {
    expect(() => signInSettings({ ...ENV, [`RATCHET_OIDC_${name}`]: value })).toThrow(message);
  });
});

describe("rules", () => {
  const rules = rulesOf("[{email: Kim@a.org, role: operator}, {domain: b.org, role: viewer}]");

  test.each([
    [verified("KIM@A.org"), {}, "operator"],
    [{}, { email: "kim@a.org", email_verified: "true" }, "operator"],
    [verified("x@b.org"), {}, "viewer"],
    [{ email: "kim@a.org" }, {}, undefined],
    [{ email: "kim@a.org", email_verified: "false" }, {}, undefined],
    [{ email: "kim@a.org" }, verified("other@c.org"), undefined],
    [verified("\u212Aim@a.org"), {}, undefined],
    [verified("x@notb.org"), {}, undefined],
    [verified("x@b.org.c.org"), {}, undefined],
    [{ groups: ["kim@a.org", "b.org"] }, {}, undefined],
  ])("%j with the user info %j is %s", (claims, userInfo, role) => {
    expect(grantFor(rules, person(claims, userInfo), "read")?.role).toBe(role);
  });

  test("groups are a list or one name, under a dotted name or a path", () => {
    expect(person({ groups: "a" }, { groups: ["a", "b", 3] }).groups).toEqual(["a", "b"]);
    expect(person({ "https://a.org/teams": ["a"] }, {}, "https://a.org/teams").groups).toEqual(["a"]);
    expect(person({ realm_access: { roles: ["a"] } }, {}, "realm_access.roles").groups).toEqual(["a"]);
  });

  test("a role holds on exactly the agents of the matching rules that give it", () => {
    const rule = fc.record({
      group: fc.constantFrom("in", "out"),
      role: fc.constantFrom("viewer", "operator"),
      agents: fc.option(fc.subarray(["a", "a*", "ab", "b", "*"], { minLength: 1 }), { nil: undefined }),
    });
    fc.assert(
      fc.property(fc.array(rule), fc.constantFrom("a", "ab", "ac", "b", "c"), (rules, agent) => {
        const own = rules.filter(({ group, agents }) => group === "in" && reaches(agents ?? null, agent));
        const isOperator = own.some(({ role }) => role === "operator");
        for (const permission of ["read", "operate", "propose", "send"]) {
          const grant = grantFor(rules, person({ groups: ["in"] }), permission);
          const isReached = grant !== null && reaches(grant.scope, agent);
          const operates = isReached && grant.role === "operator";
          if (permission === "read")
            expect([isReached, operates && !isOperator]).toEqual([own.length > 0, false]);
          else expect(operates).toBe(isOperator);
        }
      }),
    );
  });

  test("a refusal says what the provider sent", () => {
    expect(explainRefusal(person({ email: "kim@a.org" }), "teams")).toMatch(
      /has not verified kim@a.org.*no groups in the claim "teams"/,
    );
    expect(explainRefusal(person({ groups: ["a", "b"] }), "groups")).toMatch(/no email.*Your groups: a, b\./);
  });
});

test("only a person's own verified address stands in angle brackets", () => {
  const name = "Kim <kim@a.org>";
  expect(person({ name, ...verified("x@b.org") }).name).toBe("Kim kim@a.org <x@b.org>");
  expect(person({ name: "Kim", email: "kim@a.org" }).name).toBe("Kim <id 7>");
  const key = { keyId: "k", name, role: "operator", personName: null };
  expect(actorOf({ ...key, name: "Kim" })).toBe("Kim");
  expect(actorOf(key)).toBe(`${name} (not a person)`);
  vi.stubEnv("RATCHET_OIDC_ISSUER", ISSUER);
  expect(actorOf({ ...key, name: `ci" of ${name}` })).toBe('key "ci\\" of Kim kim@a.org"');
  expect(actorOf({ ...key, name: "ci", personName: name })).toBe(`key "ci" of ${name}`);
});

test("a sign-in follows the rules of the moment, and ends with time, its provider or signing out", async () => {
  const { db, context, now } = await openFixture();
  const configure = (env = {}) => Object.entries({ ...ENV, ...env }).forEach((entry) => vi.stubEnv(...entry));
  configure();
  await expect(startPersonLogin(context, signInSettings(), person({}))).rejects.toThrow("No rule gives");
  const token = await startPersonLogin(context, signInSettings(), person({ groups: ["staff"] }));
  const caller = (at = now) => identify(db.read, new Headers({ cookie: `ratchet=${token}` }), "read", at);

  expect(await caller(now + 12 * HOUR - 1)).toMatchObject({ role: "operator", scope: null });
  expect(await caller(now + 12 * HOUR)).toBeNull();
  configure({ RATCHET_OIDC_ACCESS: "[{group: staff, role: viewer, agents: [a]}]" });
  expect(await caller()).toMatchObject({ role: "viewer", scope: ["a"] });
  configure({ RATCHET_OIDC_ACCESS: "[{group: other, role: viewer}]" });
  expect(await caller()).toBeNull();
  configure({ RATCHET_OIDC_ISSUER: "https://other.example.com" });
  expect(await caller()).toBeNull();
  configure();
  await endLogin(db, token);
  expect(await caller()).toBeNull();
});
