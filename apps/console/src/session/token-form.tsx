import { Button, TextInput } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Logo } from '../shell/logo';
import { Form } from '../ui/form';
import { Problem } from '../ui/notice';
import { useTitle } from '../ui/page';
import { enter } from './session';

export function TokenForm({
  notice,
  onEntered,
}: {
  notice?: ReactNode;
  onEntered?: () => unknown;
}): ReactNode {
  useTitle('Sign in');
  const entry = useMutation({ mutationFn: enter, onSuccess: onEntered });
  return (
    <main className="door">
      <Logo />
      <div className="panel stack">
        <div>
          <h1>Sign in</h1>
          <p className="lede">Open the link that you were sent, or paste it here.</p>
        </div>
        {entry.isIdle && notice}
        <Form onSubmit={(form) => entry.mutate(form.text('token'))}>
          <TextInput
            name="token"
            type="password"
            label="Link or token"
            autoComplete="off"
            required
            withAsterisk={false}
            autoFocus
          />
          <Problem error={entry.error} />
          <Button type="submit" loading={entry.isPending}>
            Sign in
          </Button>
        </Form>
      </div>
      <p className="muted small">
        Running Kedge? Use the admin token or an API key, or print a one-time link with{' '}
        <code>kedge console-link</code>.
      </p>
    </main>
  );
}
