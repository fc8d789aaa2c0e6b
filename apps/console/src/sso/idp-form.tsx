import type { ReactNode } from 'react';
import type { Connection } from '../api/types';
import { patchConnection } from '../connections/use-connection';
import { SaveForm } from '../ui/form';
import { OidcFields, oidcPatchOf } from './oidc-form';
import { SamlFields, samlPatchOf } from './saml-form';

export function IdpForm({
  connection: { id, saml, oidc, preset },
  submit,
  onDone,
}: {
  connection: Connection;
  submit?: string;
  onDone?: () => unknown;
}): ReactNode {
  return (
    <SaveForm
      submit={submit}
      done="The IdP’s details are saved"
      onDone={onDone}
      save={(form) => patchConnection(id, oidc ? { oidc: oidcPatchOf(form) } : { saml: samlPatchOf(form) })}
    >
      {oidc ? <OidcFields oidc={oidc} preset={preset} /> : <SamlFields saml={saml ?? undefined} />}
    </SaveForm>
  );
}
