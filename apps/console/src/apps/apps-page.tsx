import { Textarea, TextInput } from '@mantine/core';
import { IconApps, IconPlus } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { api, at } from '../api/client';
import { usePages } from '../api/reads';
import type { Schemas } from '../api/types';
import { RotateSecret } from '../keys/rotate-secret';
import { Action } from '../ui/action';
import { Empty } from '../ui/empty';
import type { Fields } from '../ui/form';
import { PageHeader, Panel } from '../ui/page';
import { List } from '../ui/table';
import { Code, Copyable, Facts, Secret, Time } from '../ui/values';

type App = Schemas['App'];

const bodyOf = (form: Fields): Schemas['NewApp'] => ({
  name: form.text('name'),
  redirectUris: form.list('redirectUris'),
  postLogoutRedirectUris: form.list('postLogoutRedirectUris'),
  initiateLoginUri: form.optional('initiateLoginUri'),
  backchannelLogoutUri: form.optional('backchannelLogoutUri'),
});

function AppFields({ app }: { app?: App }): ReactNode {
  return (
    <>
      <TextInput name="name" label="Name" defaultValue={app?.name} required data-autofocus />
      <Textarea
        name="redirectUris"
        label="Redirect URIs"
        description="One on each line. They are compared exactly."
        placeholder="https://app.example.com/callback"
        rows={2}
        defaultValue={app?.redirectUris.join('\n')}
        required
      />
      <TextInput
        name="initiateLoginUri"
        label="Login URL"
        description="Starts a sign-in at your application. Needed for sign-in from an IdP’s dashboard."
        defaultValue={app?.initiateLoginUri ?? ''}
      />
      <TextInput
        name="backchannelLogoutUri"
        label="Back-channel logout URL"
        description="Told at once when a person’s session is ended."
        defaultValue={app?.backchannelLogoutUri ?? ''}
      />
      <Textarea
        name="postLogoutRedirectUris"
        label="After logout"
        description="Where a browser may be sent, beside the redirect URIs."
        rows={2}
        defaultValue={app?.postLogoutRedirectUris.join('\n')}
      />
    </>
  );
}

function AppPanel({ app }: { app: App }): ReactNode {
  const { id, name, previousSecretExpiresAt: overlapEnds } = app;
  return (
    <Panel
      title={name}
      actions={
        <>
          <Action
            small
            label="Edit"
            subject={name}
            title={`Edit ${name}`}
            submit="Save"
            done="Application saved"
            run={(form) => api.PATCH('/apps/{id}', { ...at(id), body: bodyOf(form) })}
          >
            <AppFields app={app} />
          </Action>
          <RotateSecret
            small
            subject={name}
            name="Client secret"
            rotate={(body) => api.POST('/apps/{id}/rotate-secret', { ...at(id), body })}
            secretOf={({ clientSecret }) => clientSecret}
          />
          <Action
            small
            danger
            label="Delete"
            subject={name}
            title={`Delete ${name}?`}
            confirmWith={name}
            done="Application deleted"
            run={() => api.DELETE('/apps/{id}', at(id))}
          >
            <p>Its tokens end at once, and nobody can sign in to it. Accounts stay.</p>
          </Action>
        </>
      }
    >
      <div className="columns">
        <Copyable label="Client ID" value={app.clientId} />
        <Copyable label="Discovery URL" value={`${location.origin}/.well-known/openid-configuration`} />
      </div>
      <Facts
        facts={{
          'Redirect URIs': app.redirectUris.map((uri) => (
            <p key={uri}>
              <Code>{uri}</Code>
            </p>
          )),
          'Login URL': <Code>{app.initiateLoginUri}</Code>,
          'Back-channel logout': <Code>{app.backchannelLogoutUri}</Code>,
          'The old secret ends': overlapEnds !== null && <Time at={overlapEnds} />,
        }}
      />
    </Panel>
  );
}

export default function AppsPage(): ReactNode {
  return (
    <>
      <PageHeader
        title="Applications"
        description="Each signs people in with any OpenID Connect library: the code flow with PKCE, and the scopes openid, email and profile."
        actions={
          <Action
            primary
            icon={IconPlus}
            label="Register application"
            title="Register an application"
            submit="Register"
            run={(form) => api.POST('/apps', { body: bodyOf(form) })}
            reveal={({ clientId, clientSecret }) => (
              <>
                <Copyable label="Client ID" value={clientId} />
                <Secret label="Client secret" value={clientSecret} />
              </>
            )}
          >
            <AppFields />
          </Action>
        }
      />
      <List
        pages={usePages('/apps', {})}
        empty={
          <Panel flush>
            <Empty icon={IconApps} title="No applications yet">
              Register yours to get a client ID and secret. One registration serves every customer.
            </Empty>
          </Panel>
        }
      >
        {(apps) => apps.map((app) => <AppPanel key={app.id} app={app} />)}
      </List>
    </>
  );
}
