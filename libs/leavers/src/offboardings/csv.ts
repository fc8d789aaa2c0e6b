import { csvLines, type Page } from '#libs/api';
import { giveWay } from '#libs/pace';
import type { OffboardingView } from './routes.js';

type Cell = (row: OffboardingView, organizationNames: Map<string, string>) => string | null | undefined;

const answers = ({ deliveries }: OffboardingView): string[] =>
  deliveries.flatMap(({ acknowledgedAt }) => acknowledgedAt ?? []).sort();

const COLUMNS: Record<string, Cell> = {
  userId: (row) => row.userId,
  email: (row) => row.user?.email,
  displayName: (row) => row.user?.displayName,
  organization: (row, names) => names.get(row.organizationId),
  cause: (row) => row.cause,
  reportedAt: (row) => row.reportedAt,
  accessEndedAt: (row) => row.accessEndedAt,
  sessionsEnded: (row) => String(row.sessionsEnded),
  complete: (row) => String(row.complete),
  lastAcknowledgedAt: (row) => answers(row).at(-1),
  deliveries: ({ deliveries }) =>
    deliveries
      .map((each) => `${each.kind} ${each.target} ${each.acknowledgedAt ?? 'unacknowledged'}`)
      .join('; '),
  organizationId: (row) => row.organizationId,
  connectionId: (row) => row.connectionId,
  id: (row) => row.id,
};

export async function* offboardingsCsv(
  read: (cursor?: string) => Promise<Page<OffboardingView>>,
  namesOf: (organizationIds: string[]) => Promise<Map<string, string>>,
): AsyncGenerator<string> {
  // The byte-order mark makes Excel read UTF-8.
  yield `\uFEFF${csvLines([Object.keys(COLUMNS)])}`;
  for (let cursor: string | null | undefined; cursor !== null;) {
    const { data, nextCursor } = await read(cursor);
    const names = await namesOf(data.map(({ organizationId }) => organizationId));
    yield csvLines(data.map((row) => Object.values(COLUMNS).map((cell) => cell(row, names))));
    cursor = nextCursor;
    await giveWay();
  }
}
