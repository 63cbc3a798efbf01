import { spawnSync } from "node:child_process";
import { PassThrough } from "node:stream";
import fc from "fast-check";
import { expect, test } from "vitest";
import { guardOutput, unguarded } from "./printable";

const hostile = fc.string({ unit: fc.constantFrom(...'a\\"é😀\n\r\t\0\x07\x1b\x7f\x9b\u202e\u2066') });
const UNSAFE = /[\0\x07\x1b\x7f\x9b\u202e\u2066]|\r(?!\n)/;

function written(isTTY, write) {
  const stream = Object.assign(new PassThrough(), { isTTY }) as never as NodeJS.WriteStream;
  guardOutput(stream);
  write(stream);
  return String(stream.read() ?? "");
}

test("text is safe wherever it goes, and JSON keeps its value", () => {
  fc.assert(
    fc.property(hostile, fc.boolean(), (text, isTTY) => {
      expect(written(isTTY, (stream) => stream.write(text))).not.toMatch(UNSAFE);
      const json = written(isTTY, (stream) => stream.write(JSON.stringify({ [text]: text }, null, 2)));
      expect(JSON.parse(json)).toEqual({ [text]: text });
    }),
  );
});

test("bytes reach a pipe unchanged, and a terminal safely, wherever they are split", () => {
  fc.assert(
    fc.property(hostile, (text) => {
      const byByte = (stream) => Buffer.from(text).forEach((byte) => stream.write(Buffer.of(byte)));
      expect(written(false, byByte)).toBe(text);
      expect(written(true, byByte)).not.toMatch(UNSAFE);
      expect(written(true, byByte)).not.toContain("\uFFFD");
    }),
  );
});

test("a progress bar can move the cursor", () => {
  expect(written(true, (stream) => unguarded(stream).write("\x1b[1G"))).toBe("\x1b[1G");
});

test("the command guards a library's message, and leaves CSV as it is", () => {
  const run = (args, input = "") =>
    spawnSync(process.execPath, ["--import", "tsx", "cli/main.ts", ...args], { input, encoding: "utf8" });
  expect(run(["\x1b[2J"]).stderr).toContain("unknown command '\\u001b[2J'");
  const result = JSON.stringify({ id: "a", input: "b", output: "c\x1b[2J\rd" });
  expect(run(["eval", "format", "-f", "csv"], result).stdout).toContain('"c\x1b[2J\rd"');
});
