import { Checkbox, NativeSelect, Textarea } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Connection, Schemas } from '../api/types';
import { useSession } from '../session/session';
import type { Fields } from '../ui/form';

export function DomainFields({
  domain,
  connections,
}: {
  domain?: Schemas['Domain'];
  connections: Connection[];
}): ReactNode {
  const choices = [
    { value: '', label: 'None chosen' },
    ...connections.map(({ id, name }) => ({ value: id, label: name })),
  ];
  return (
    <>
      {connections.length > 1 && (
        <NativeSelect
          name="connectionId"
          label="Its people sign in through"
          data={choices}
          defaultValue={domain?.connectionId ?? ''}
        />
      )}
      {useSession().isOperator && (
        <Checkbox
          name="verified"
          defaultChecked={domain?.verified}
          label="Count it as verified"
          description="Without the DNS record. Only if you know that the customer owns it."
        />
      )}
      <Checkbox
        name="enforceSso"
        defaultChecked={domain?.enforceSso}
        label="Enforce single sign-on"
        description="Once the domain is verified, applications are told to refuse passwords for its addresses."
      />
      <Textarea
        name="ssoExemptions"
        label="Break-glass addresses"
        description="One on each line. They can still use a password, in case the IdP is down."
        rows={3}
        defaultValue={domain?.ssoExemptions.join('\n')}
      />
    </>
  );
}

export const domainBodyOf = (form: Fields, isOperator: boolean): Omit<Schemas['NewDomain'], 'domain'> => ({
  connectionId: form.flag('connectionId') ? form.optional('connectionId') : undefined,
  verified: isOperator ? form.flag('verified') : undefined,
  enforceSso: form.flag('enforceSso'),
  ssoExemptions: form.list('ssoExemptions', /[\s,;]+/),
});
