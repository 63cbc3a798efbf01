import { z } from "zod";
import { otlpAnswer, otlpError, readOtlp } from "@/lib/http/otlp";
import { route } from "@/lib/http/route";
import { ingestSpans } from "@/lib/intake/otlp/ingest-spans";

export const POST = route({
  summary: "Send spans over OTLP/HTTP",
  access: "send",
  rawBody: { "application/json": z.looseObject({}), "application/x-protobuf": z.unknown() },
  answer: z.object({
    partialSuccess: z.object({ rejectedSpans: z.int(), errorMessage: z.string() }).optional(),
  }),
  otherType: "application/x-protobuf",
  restate: otlpError,
  async handle({ request, context }) {
    const { rejected } = await ingestSpans(context, await readOtlp(request));
    return otlpAnswer(request, rejected);
  },
});
