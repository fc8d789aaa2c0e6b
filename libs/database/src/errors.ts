/** Thrown inside a transaction that finds it has lost a race, to have it run again from the start. */
export class RaceLost extends Error {}

const codeOf = (error: unknown): string => String((error as { code?: unknown } | null)?.code ?? '');

export const isUniqueViolation = (error: unknown): boolean => codeOf(error) === '23505';

/** A serialization failure, a deadlock, or a unique index that another writer got to first. */
export const isRace = (error: unknown): boolean =>
  error instanceof RaceLost || ['40001', '40P01', '23505'].includes(codeOf(error));

const OUTAGE_CODE =
  /^(08...|53...|57P0.|57014|55P03|25006|ECONNRE(FUSED|SET)|EPIPE|ETIMEDOUT|ENOTFOUND|EAI_AGAIN)$/;
const OUTAGE_MESSAGE =
  /Connection terminated|timeout exceeded when trying to connect|not queryable|already released/i;

/** True when the database is down, restarting or overloaded: the caller should get 503 and try again. */
export const isOutage = (error: unknown): boolean =>
  error instanceof RaceLost ||
  ['40001', '40P01'].includes(codeOf(error)) ||
  OUTAGE_CODE.test(codeOf(error)) ||
  (error instanceof Error && OUTAGE_MESSAGE.test(error.message));
