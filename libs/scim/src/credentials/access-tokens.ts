import { Injectable } from '@nestjs/common';
import { sameSecret, Vault } from '#libs/secrets';

/** Entra asks for between one and six hours. */
export const ACCESS_TOKEN_SECONDS = 4 * 3600;

const FORM = /^(kedge_scimaccess_([0-9a-f-]{36})\.(\d+))\.([\w-]+)$/;

/** OAuth access tokens are signed and never stored. Each use reads its client's row, so revoking that ends them all. */
@Injectable()
export class AccessTokens {
  constructor(private readonly vault: Vault) {}

  issue(clientId: string, expiresAt: number): string {
    const claims = `kedge_scimaccess_${clientId}.${expiresAt}`;
    return `${claims}.${this.sign(claims)}`;
  }

  /** Nothing unless Kedge issued it. The caller checks the expiry. */
  read(token: string): { clientId: string; expiresAt: number } | undefined {
    const [, claims, clientId, expiresAt, signature = ''] = FORM.exec(token) ?? [];
    if (!claims || !clientId || !sameSecret(signature, this.sign(claims))) return undefined;
    return { clientId, expiresAt: Number(expiresAt) };
  }

  private sign(claims: string): string {
    return this.vault.keyedHash('scim-access-token', claims);
  }
}
