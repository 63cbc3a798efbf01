const VARIABLE_PARTS: [RegExp, string][] = [
  [/\b\w{2,10}:\/\/\S+/g, "<url>"],
  [/\S{1,64}@\S+/g, "<email>"],
  [/"[^"]{0,200}"|(?<!\w)'[^']{0,200}'|`[^`]{0,200}`/g, "<text>"],
  // Any word with a digit in it, which takes in numbers, dates, UUIDs and most other ids.
  [/#?[\w-]*\d[\w-]*(?:[.:,]\d[\w-]*)*/g, "#"],
  [/\b[a-f]{12,}\b/gi, "#"],
];

/** What errors have in common when they differ only in ids, numbers and quoted values. */
export function signatureOf(error: string | null | undefined): string {
  // Runtimes put "Error: " before a message that another sender gives bare.
  const line = (error ?? "")
    .trim()
    .slice(0, 300)
    .split("\n")[0]!
    .replace(/^Error: /, "");
  const general = VARIABLE_PARTS.reduce((text, [part, mark]) => text.replace(part, mark), line);
  return general.replace(/\s+/g, " ").toLowerCase().slice(0, 150).toWellFormed();
}
