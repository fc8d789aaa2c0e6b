import { defineEntity } from '#libs/database';

export type CredentialKind = 'token' | 'client';

export interface Credential {
  id: string;
  organizationId: string;
  connectionId: string;
  kind: CredentialKind;
  name: string | null;
  secretHash: string;
  hint: string;
  expiresAt: Date | null;
  lastUsedAt: Date | null;
  createdAt: Date;
}

export const CredentialEntity = defineEntity<Credential>({
  name: 'ScimCredential',
  tableName: 'scim_credentials',
  columns: {
    id: { type: 'uuid', primary: true },
    organizationId: { type: 'uuid', name: 'organization_id' },
    connectionId: { type: 'uuid', name: 'connection_id' },
    kind: { type: 'text' },
    name: { type: 'text', nullable: true },
    secretHash: { type: 'text', name: 'secret_hash' },
    hint: { type: 'text' },
    expiresAt: { type: 'timestamptz', name: 'expires_at', nullable: true },
    lastUsedAt: { type: 'timestamptz', name: 'last_used_at', nullable: true },
    createdAt: { type: 'timestamptz', name: 'created_at' },
  },
});
