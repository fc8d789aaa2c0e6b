import { Button, Textarea, TextInput } from '@mantine/core';
import type { ReactNode } from 'react';
import { api, at } from '../api/client';
import { useTrial } from '../api/writes';
import { Form, type Fields } from '../ui/form';
import { Problem } from '../ui/notice';
import { Panel } from '../ui/page';
import { DryRunReport } from './test-sign-in';

export function Inspector({ connectionId }: { connectionId: string }): ReactNode {
  const inspect = useTrial((form: Fields) =>
    api.POST('/connections/{id}/saml/inspect', {
      ...at(connectionId),
      body: { samlResponse: form.text('response'), at: form.time('at') },
    }),
  );
  return (
    <Panel
      title="Inspect a SAML response"
      description="Runs every check but replay and request matching, and says what the response would do. Nothing is saved."
    >
      <Form onSubmit={inspect.mutate}>
        <Textarea
          className="mono"
          name="response"
          label="SAML response"
          description="In base64, as XML, or the whole form body."
          rows={4}
          spellCheck={false}
          required
          withAsterisk={false}
        />
        <div className="cluster" style={{ alignItems: 'end' }}>
          <TextInput name="at" type="datetime-local" step={1} label="Judge an old one as of" />
          <Button type="submit" variant="default" loading={inspect.isPending}>
            Inspect
          </Button>
        </div>
      </Form>
      <Problem error={inspect.error} />
      {inspect.data && <DryRunReport run={inspect.data} />}
    </Panel>
  );
}
