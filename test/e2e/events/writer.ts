import { Database } from '#libs/database';
import { emit, type NewEvent } from '#libs/events';

type Draft = Partial<NewEvent>;

export const complete = (drafts: Draft[]): NewEvent[] =>
  drafts.map((draft) => ({ type: 'user.updated', actor: { type: 'system' }, data: {}, ...draft }));

/** Writes to the outbox as another replica would, so that a test decides when each transaction commits. */
export async function openWriter(url: string) {
  const database = await Database.open({ url, poolSize: 8 });
  return {
    database,
    write: (...drafts: Draft[]) => database.transaction(async (tx) => emit(tx, complete(drafts))),
    /** Inserts the events and leaves the transaction open. Returns the function that commits it. */
    async begin(...drafts: Draft[]) {
      let release!: () => void;
      let committed!: Promise<void>;
      await new Promise<void>((inserted) => {
        committed = database.transaction(async (tx) => {
          emit(tx, complete(drafts));
          await tx.query('select 1');
          await new Promise<void>((resolve) => ((release = resolve), inserted()));
        });
      });
      return () => (release(), committed);
    },
  };
}

export type Writer = Awaited<ReturnType<typeof openWriter>>;
