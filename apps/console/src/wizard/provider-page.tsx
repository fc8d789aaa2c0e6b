import { TextInput } from '@mantine/core';
import { useState, type ReactNode } from 'react';
import { useNavigate, useParams } from 'react-router';
import { api, at } from '../api/client';
import { useRead } from '../api/reads';
import type { Connection } from '../api/types';
import { useOrganizationCrumbs } from '../connections/summary';
import { Choices, type Choice } from '../ui/choices';
import { SaveForm } from '../ui/form';
import { Loaded } from '../ui/loaded';
import { PageHeader, Panel, Part } from '../ui/page';
import { WizardFrame } from './steps';

const PROTOCOLS: Choice<Connection['protocol']>[] = [
  { value: 'saml', title: 'SAML', body: 'Works with every IdP here. If in doubt, choose this.' },
  { value: 'oidc', title: 'OpenID Connect', body: 'Uses a client ID and secret instead of certificates.' },
];

export default function ProviderPage(): ReactNode {
  const id = useParams().id!;
  const navigate = useNavigate();
  const presets = useRead('/presets', {});
  const [preset, setPreset] = useState<Connection['preset']>();
  const [protocol, setProtocol] = useState<Connection['protocol']>('saml');
  const suggested =
    (preset !== 'generic' && presets.data?.data.find((each) => each.id === preset)?.name) || 'Single sign-on';

  return (
    <>
      <PageHeader title="New connection" crumbs={useOrganizationCrumbs(id)} />
      <WizardFrame current="provider">
        <Panel
          title="Which identity provider do people sign in with?"
          description="Kedge then knows which attributes it sends, and how best to recognise a person."
        >
          <Loaded query={presets}>
            {({ data }) => (
              <SaveForm
                submit="Create and continue"
                done="Connection created"
                save={(form) =>
                  api.POST('/organizations/{id}/connections', {
                    ...at(id),
                    body: {
                      name: form.optional('name') ?? suggested,
                      preset,
                      oidc: protocol === 'oidc' ? {} : undefined,
                    },
                  })
                }
                onDone={(connection) =>
                  navigate(`/connections/${connection.id}/setup/values`, { replace: true })
                }
              >
                <Choices
                  label="Identity provider"
                  least="13rem"
                  value={preset}
                  onChange={setPreset}
                  choices={data
                    .toSorted((a, b) => Number(a.id === 'generic') - Number(b.id === 'generic'))
                    .map(({ id: value, name }) => ({ value, title: name }))}
                />
                <Part title="Protocol">
                  <Choices label="Protocol" value={protocol} onChange={setProtocol} choices={PROTOCOLS} />
                </Part>
                <TextInput name="name" label="Name of the connection" placeholder={suggested} maw="24rem" />
              </SaveForm>
            )}
          </Loaded>
        </Panel>
      </WizardFrame>
    </>
  );
}
