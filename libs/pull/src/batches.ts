/** Works on `width` items at a time. The first error ends it, once the work under way has ended. */
export async function inParallel<Item>(
  items: Iterable<Item>,
  width: number,
  work: (item: Item) => Promise<unknown>,
): Promise<void> {
  const [rest, errors] = [items[Symbol.iterator](), [] as unknown[]];
  const lane = async (): Promise<void> => {
    for (let next; !errors.length && !(next = rest.next()).done;) await work(next.value);
  };
  await Promise.all(
    Array.from({ length: width }, () => lane().catch((error: unknown) => errors.push(error))),
  );
  if (errors.length) throw errors[0];
}

export function* inBatches<Item>(items: Iterable<Item>, size: number): Generator<Item[]> {
  let batch: Item[] = [];
  for (const item of items) {
    if (batch.push(item) < size) continue;
    yield batch;
    batch = [];
  }
  if (batch.length) yield batch;
}

/** Asks for each page while the one before is being worked on. */
export async function* readAhead<Page>(pages: AsyncIterable<Page>): AsyncGenerator<Page> {
  const rest = pages[Symbol.asyncIterator]();
  for (let page = await rest.next(); !page.done;) {
    const coming = rest.next();
    // If the work fails first, nobody waits for this page.
    coming.catch(() => undefined);
    yield page.value;
    page = await coming;
  }
}
