import type { ReactNode } from 'react';
import type { Connection } from '../api/types';
import { Copyable } from '../ui/values';

export function OurValues({ connection: { saml, oidc } }: { connection: Connection }): ReactNode {
  if (oidc) return <Copyable label="Redirect URI" value={oidc.redirectUri} />;
  return (
    saml && (
      <>
        <Copyable label="ACS URL" value={saml.acsUrl} />
        <Copyable label="Entity ID" value={saml.spEntityId} />
        <Copyable label="Metadata URL" value={saml.spMetadataUrl} />
        <Copyable label="Single logout URL" value={saml.sloUrl} />
      </>
    )
  );
}
