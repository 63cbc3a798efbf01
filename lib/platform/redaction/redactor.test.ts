import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { describeIssues } from "@/lib/platform/core/errors";
import { MARKS } from "./marks";
import { createRedactor } from "./redactor";
import { redactionRules } from "./rules";

const rules = {
  presets: ["keys", "cards", "emails"],
  patterns: [{ name: "order", pattern: "\\bORD-\\d{5}\\b" }],
};
const redactor = createRedactor(rules, "one installation");
const kinds = (text) => text.replace(MARKS, (mark) => `<${mark.split("_")[1]}>`);
const [EMAIL, CARD] = ["mia.li@example.com", "4111111111111111"];
// Joined here, so that no scanner takes them for real keys.
const key = (prefix, length = 36) => prefix + "A1B2".repeat(length / 4);

test.each([
  [`Write to '${EMAIL}', or o'hara+x@mail.example.co.uk.`, "Write to '<email>', or <email>."],
  ["请联系bob@example.com谢谢, josé@exämple.de, 用户@例子.广告", "请联系<email>谢谢, <email>, <email>"],
  ["GET /users?email=mia%40example.com&page=2", "GET /users?email=<email>&page=2"],
  [String.raw`cut {"to": "a\nmia\u0040example.com`, String.raw`cut {"to": "a\n<email>`],
  [`${CARD}, 4111 1111 1111 1111 123 and 3782-822463-10005`, "<card>, <card> 123 and <card>"],
  ["in 2024 5555 5555 5555 4444", "in 2024 <card>"],
  [
    `{ "card": ${CARD}, "total": 1.50, "password": "hunter2!" }`,
    '{ "card": "<card>", "total": 1.50, "password": "<key>" }',
  ],
  [
    ["sk-proj-", "ghp_", "xoxb-", "rk_", "whsec_"].map((prefix) => key(prefix)).join(" "),
    "<key> <key> <key> <key> <key>",
  ],
  [`id ${key("AKIA", 16)}, Bearer ${key("")}.`, "id <key>, Bearer <key>."],
  ["jwt eyJhbGciOiJub25lIn0.eyJzdWIiOiIxIn0.c2ln", "jwt <key>"],
  ["redis://:s3cret@cache:6379 DB_PASSWORD=correcthorse", "redis://:<key>@cache:6379 DB_PASSWORD=<key>"],
  [`a -----BEGIN RSA ${"PRIVATE"} KEY-----\nMIIB\n-----END RSA PRIVATE KEY----- b`, "a <key> b"],
  ["ORD-12345 but not XORD-12345", "<order> but not XORD-12345"],
])("marks %s", (text, expected) => {
  expect(kinds(redactor.text(text))).toBe(expected);
});

test.each([
  "4111111111111112 fails Luhn's test, 1766574161006 is a time, and 0.4111111111111111 a fraction",
  "logo@2x.png, react@18.2.0, @mia, task-management-for-larger-teams",
  "Bearer authentication failed. Password: required. Reset your password: https://example.com/12",
  '{"password": {"type": "string"}, "api_key": "The key to use", "max_tokens": 100000}',
])("leaves %s", (text) => {
  expect(redactor.text(text)).toBe(text);
});

test("one value has one mark however it is written, and another in another installation", () => {
  const marks = (...texts) => new Set(texts.map((text) => redactor.text(text)));
  expect(marks(EMAIL, "Mia.Li@Example.com", "mia.li%40example.com").add(redactor.id(EMAIL)).size).toBe(1);
  expect(marks(CARD, "4111-1111-1111-1111").add(redactor.json(Number(CARD))).size).toBe(1);
  expect(marks(EMAIL, "mia.lu@example.com").add(createRedactor(rules, "another").text(EMAIL)).size).toBe(3);
});

test("JSON stays JSON at any depth of quoting, with the same marks, and is redacted once", () => {
  const escaped = (text) => text.replaceAll("@", "\\u0040");
  fc.assert(
    fc.property(fc.string(), fc.constantFrom(EMAIL, CARD, key("ghp_")), fc.nat(3), (other, secret, depth) => {
      let text = escaped(JSON.stringify({ [secret]: [`${other} ${secret}`] }));
      for (let level = 0; level < depth; level++) text = JSON.stringify({ text });
      let redacted = redactor.text(text);
      expect(redactor.text(redacted)).toBe(redacted);
      for (let level = 0; level < depth; level++) redacted = JSON.parse(redacted).text;
      const [[name, [value]]] = Object.entries(JSON.parse(redacted));
      expect([name, value.split(" ").at(-1)]).toEqual([redactor.text(secret), redactor.text(secret)]);
    }),
  );
});

describe("an operator's pattern", () => {
  const own = (pattern) => createRedactor({ presets: [], patterns: [{ name: "own", pattern }] }, "key");

  test("finds what JavaScript finds, however many matches there are", () => {
    const part = fc.constantFrom("a1", "a22", " ", "b", "\n", "a".repeat(300), " ".repeat(300), "é😀");
    const pattern = fc.constantFrom("\\ba\\d+\\b", "a+\\d", "^a\\d", "a\\d$", "[ab]\\d+", "😀a?");
    fc.assert(
      fc.property(fc.array(part, { minLength: 100, maxLength: 200 }), pattern, (parts, pattern) => {
        const text = parts.join("");
        expect(kinds(own(pattern).text(text))).toBe(text.replace(new RegExp(pattern, "gu"), "<own>"));
      }),
      { numRuns: 15 },
    );
  });

  test("may ask for what looks like an escape, and leaves marks alone", () => {
    expect(kinds(own(String.raw`CORP\\\w+`).text(String.raw`as CORP\tom`))).toBe("as <own>");
    expect(own("[a-z]{10}").text(redactor.text(EMAIL))).toBe(redactor.text(EMAIL));
  });

  test.each([
    ["(a", "is not a regular expression: missing closing )"],
    ["(?<=a)b", "has a lookaround or a backreference"],
    ["(a)\\1", "has a lookaround or a backreference"],
    ["\\d*", "matches empty text"],
    ["a{900}b{900}", "is too large"],
  ])("%s is refused", (pattern, cause) => {
    const { error } = redactionRules.safeParse({ patterns: [{ name: "own", pattern }] });
    expect(describeIssues(error)).toContain(`patterns.0.pattern: ${cause}`);
  });
});
