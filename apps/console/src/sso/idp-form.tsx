import { useState, type ReactNode } from 'react';
import type { Connection } from '../api/types';
import { patchConnection } from '../connections/use-connection';
import { SaveForm } from '../ui/form';
import { LeaveGuard } from '../ui/leave-guard';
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
  const [edited, setEdited] = useState(false);
  return (
    // A radio button only chooses which fields are shown.
    <div
      onChange={({ target }) => target.matches('[type=radio]') || setEdited(true)}
      onDrop={() => setEdited(true)}
    >
      <SaveForm
        submit={submit}
        done="The IdP’s details are saved"
        onDone={() => (setEdited(false), onDone?.())}
        save={(form) => patchConnection(id, oidc ? { oidc: oidcPatchOf(form) } : { saml: samlPatchOf(form) })}
      >
        {oidc ? <OidcFields oidc={oidc} preset={preset} /> : <SamlFields saml={saml ?? undefined} />}
      </SaveForm>
      {edited && <LeaveGuard />}
    </div>
  );
}
