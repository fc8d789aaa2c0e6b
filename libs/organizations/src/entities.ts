import type { Actor } from '#libs/api';
import { column, defineEntity } from '#libs/database';

const { uuid, jsonb, bigint } = column;

export const ErasureEntity = defineEntity('organization_erasures', {
  organizationId: uuid.primary,
  actor: jsonb.of<Actor>(),
  position: bigint,
});
