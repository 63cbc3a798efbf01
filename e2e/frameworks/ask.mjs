// Imports the example, which asks its own question, then asks it each line of the input.
import { createInterface } from "node:readline";
import { answer } from "./agent.mjs";

async function textOf(result) {
  if (typeof result === "string") return result;
  let text = "";
  for await (const part of result.fullStream) {
    if (part.type === "error") throw part.error;
    if (part.type === "text-delta") text += part.text;
  }
  return text;
}

for await (const question of createInterface({ input: process.stdin })) {
  const outcome = await answer(question)
    .then(textOf)
    .then(
      (text) => ({ text }),
      (error) => ({ error: error.message }),
    );
  console.log(`\noutcome ${JSON.stringify(outcome)}`);
}
