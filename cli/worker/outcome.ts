/** `structuredClone` drops an error's name and code, by which refusals and transient faults are known. */
interface PlainError {
  name: string;
  message: string;
  stack?: string;
  code?: string;
  cause?: PlainError;
}

/** How a task ended, in a form that crosses between threads. */
export type Outcome = { value: unknown } | { error: PlainError };

function toPlain(thrown: unknown): PlainError {
  const error: NodeJS.ErrnoException = thrown instanceof Error ? thrown : new Error(String(thrown));
  const { name, message, stack, code, cause } = error;
  return { name, message, stack, code, ...(cause !== undefined && { cause: toPlain(cause) }) };
}

function fromPlain({ message, cause, ...fields }: PlainError): Error {
  return Object.assign(new Error(message, cause && { cause: fromPlain(cause) }), fields);
}

export function outcomeOf(work: Promise<unknown>): Promise<Outcome> {
  return work.then(
    (value) => ({ value }),
    (error) => ({ error: toPlain(error) }),
  );
}

export function valueOrThrow(outcome: Outcome): unknown {
  if ("error" in outcome) throw fromPlain(outcome.error);
  return outcome.value;
}
