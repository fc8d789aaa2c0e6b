import type { Actor } from '#libs/api';
import { isId } from '#libs/database';

const isApiKey = (value: Partial<Actor> | null): boolean => value?.type === 'api_key' && isId(value.id);

/** A reply as a portal gets it. The operator's API keys are none of a customer's business, wherever they acted. */
export const portalView = (reply: unknown): unknown =>
  JSON.parse(
    JSON.stringify(reply, (_key, value: Partial<Actor> | null) =>
      isApiKey(value) ? { type: 'operator' } : value,
    ),
  );
