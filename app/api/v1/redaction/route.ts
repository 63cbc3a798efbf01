import { route } from "@/lib/http/route";
import { requireAllAgents } from "@/lib/platform/access/scope";
import { redactionRules } from "@/lib/platform/redaction/rules";
import { getRedactionRules, setRedactionRules } from "@/lib/platform/redaction/stored-rules";

export const GET = route({
  summary: "Get the rules of redaction",
  access: "operate",
  answer: redactionRules,
  handle({ db, caller }) {
    // A pattern may spell out what it hides, for any team.
    requireAllAgents(caller.scope);
    return getRedactionRules(db);
  },
});

export const PUT = route({
  summary: "Replace the rules of redaction, for all that arrives from now on",
  access: "operate",
  body: redactionRules,
  answer: redactionRules,
  handle: ({ context, body }) => setRedactionRules(context, body),
});
