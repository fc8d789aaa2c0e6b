import { z } from 'zod';
import type { Certificate } from '#libs/saml';
import { isReady, type Connection } from '../connection.js';

export const EXPIRY_WARNING_DAYS = 30;
const DAY_MS = 86_400_000;

export const warningSchema = z
  .object({
    code: z.enum([
      'idp_incomplete',
      'no_certificate',
      'certificate_expired',
      'certificate_expiring',
      'metadata_refresh_failed',
      'hosted_domain_missing',
    ]),
    detail: z.string(),
    fingerprint: z.string().optional().describe('Of the certificate concerned.'),
  })
  .meta({ id: 'ConnectionWarning' });

type Warning = z.infer<typeof warningSchema>;

function expiryWarning({ subject, notAfter, fingerprint }: Certificate, now: Date): Warning[] {
  const daysLeft = (Date.parse(notAfter) - now.getTime()) / DAY_MS;
  if (daysLeft > EXPIRY_WARNING_DAYS) return [];
  const [code, verb] =
    daysLeft > 0
      ? (['certificate_expiring', 'expires'] as const)
      : (['certificate_expired', 'expired'] as const);
  const detail = `The certificate "${subject}" ${verb} on ${notAfter.slice(0, 10)}. Add the IdP's next one before it starts to sign with that.`;
  return [{ code, detail, fingerprint }];
}

/** What an admin should see to. None of it refuses a change. */
export function warningsOf(connection: Connection, refreshError: string | undefined, now: Date): Warning[] {
  const { saml, oidc } = connection;
  const warnings = (saml?.settings.certificates ?? []).flatMap((certificate) =>
    expiryWarning(certificate, now),
  );
  if (!isReady(connection)) {
    const needed = oidc
      ? 'issuer, client id and client secret'
      : 'metadata, or its entity id and sign-in URL';
    warnings.push({
      code: 'idp_incomplete',
      detail: `Nobody can sign in until Kedge has the IdP's ${needed}.`,
    });
  }
  if (saml?.idp?.certificates.length === 0) {
    warnings.push({
      code: 'no_certificate',
      detail: "Every sign-in is refused until Kedge has the IdP's signing certificate.",
    });
  }
  if (refreshError) {
    warnings.push({
      code: 'metadata_refresh_failed',
      detail: `The earlier metadata stays in use. ${refreshError}`,
    });
  }
  if (connection.preset === 'google' && oidc && !oidc.hostedDomain) {
    warnings.push({
      code: 'hosted_domain_missing',
      detail:
        'Without oidc.hostedDomain, only Google accounts of the organization’s verified domains can sign in.',
    });
  }
  return warnings;
}
