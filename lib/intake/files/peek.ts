/** The first chunks, of at least `size` in all unless there is less, and the whole stream again. */
export async function peek<Chunk extends { length: number }>(
  source: AsyncGenerator<Chunk>,
  size: number,
): Promise<[head: Chunk[], whole: AsyncGenerator<Chunk>]> {
  const head: Chunk[] = [];
  for (let length = 0; length < size;) {
    const next = await source.next();
    if (next.done) break;
    head.push(next.value);
    length += next.value.length;
  }
  async function* whole(): AsyncGenerator<Chunk> {
    try {
      yield* head;
      yield* source;
    } finally {
      await source.return(undefined);
    }
  }
  return [head, whole()];
}
