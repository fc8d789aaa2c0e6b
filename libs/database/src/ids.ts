import { v7 } from 'uuid';

const ID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

/** Ids sort by creation time, which keeps indexes compact and pages stable. */
export const newId = (): string => v7();

/** Check before a query: PostgreSQL answers a malformed uuid with an error, not with no rows. */
export const isId = (text: unknown): text is string => typeof text === 'string' && ID.test(text);
