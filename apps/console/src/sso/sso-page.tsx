import { Checkbox, TextInput } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Schemas } from '../api/types';
import { patchConnection, useConnection } from '../connections/use-connection';
import { useSession } from '../session/session';
import { SaveForm, type Fields } from '../ui/form';
import { Panel } from '../ui/page';
import { Code, Facts } from '../ui/values';
import { AttributeMap } from './attribute-map';
import { IdpForm } from './idp-form';
import { Inspector } from './inspector';
import { OurValues } from './our-values';
import { DryRunReport, TestButton, useTestSignIn } from './test-sign-in';

function SamlOptions({ id, saml }: { id: string; saml: Schemas['SamlSettings'] }): ReactNode {
  const { isOperator } = useSession();

  function save(form: Fields): ReturnType<typeof patchConnection> {
    // An untouched value is not sent, lest it become an override that outlives a change of Kedge's URL.
    const override = (name: 'spEntityId' | 'acsUrl'): string | null | undefined =>
      !isOperator || form.text(name) === saml[name] ? undefined : form.optional(name);
    return patchConnection(id, {
      saml: {
        allowIdpInitiated: form.flag('allowIdpInitiated'),
        signRequests: form.flag('signRequests'),
        allowSha1: form.flag('allowSha1'),
        spEntityId: override('spEntityId'),
        acsUrl: override('acsUrl'),
      },
    });
  }
  return (
    <Panel title="SAML options">
      <SaveForm save={save} submit="Save options">
        <Checkbox
          name="allowIdpInitiated"
          defaultChecked={saml.allowIdpInitiated}
          label="Allow sign-in from the IdP’s dashboard"
          description="IdP-initiated sign-in. The application needs a login URL."
        />
        <Checkbox
          name="signRequests"
          defaultChecked={saml.signRequests}
          label="Always sign requests"
          description="Otherwise they are signed when the IdP’s metadata asks for it."
        />
        <Checkbox
          name="allowSha1"
          defaultChecked={saml.allowSha1}
          label="Accept SHA-1 signatures"
          description="They are weak. Prefer to choose SHA-256 at the IdP."
        />
        {isOperator && (
          <details>
            <summary>Keep the values of a previous service provider</summary>
            <div className="fields" key={saml.spEntityId + saml.acsUrl}>
              <TextInput
                name="spEntityId"
                label="Entity ID to keep"
                description="Blank restores Kedge’s own."
                defaultValue={saml.spEntityId}
              />
              <TextInput
                name="acsUrl"
                label="ACS URL to keep"
                description="Requests to it must reach Kedge."
                defaultValue={saml.acsUrl}
              />
            </div>
          </details>
        )}
      </SaveForm>
    </Panel>
  );
}

export default function SsoPage(): ReactNode {
  const connection = useConnection();
  const { id, saml, ready } = connection;
  const run = useTestSignIn(id)?.result;
  return (
    <>
      <div className="columns">
        <Panel title="Values for the IdP">
          <OurValues connection={connection} />
        </Panel>
        <Panel title="The IdP’s details">
          {saml?.idpEntityId && (
            <Facts
              facts={{
                'Entity ID': <Code>{saml.idpEntityId}</Code>,
                'Sign-in URL': <Code>{saml.ssoUrl}</Code>,
              }}
            />
          )}
          <IdpForm connection={connection} submit="Save details" />
        </Panel>
      </div>
      <Panel
        title="Test sign-in"
        description="A real sign-in at the IdP that creates no account and no session."
      >
        <TestButton connection={connection} />
        {run && <DryRunReport run={run} />}
      </Panel>
      <Panel
        flush
        title="Attribute mapping"
        description="Leave a row blank, and Kedge tries the names that IdPs usually send. A change takes effect at each person’s next sign-in."
      >
        <AttributeMap connection={connection} sample={run?.valid ? run : undefined} />
      </Panel>
      {saml && <SamlOptions id={id} saml={saml} />}
      {saml && ready && <Inspector connectionId={id} />}
    </>
  );
}
