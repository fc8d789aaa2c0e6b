import type { ReactNode } from 'react';
import type { Policy } from '../api/types';
import { Choices } from '../ui/choices';
import { Panel } from '../ui/page';
import { Tag } from '../ui/tag';
import { OWNERS } from '../wording/owners';
import type { DraftProps } from './draft';

type Owner = Policy['lifecycleOwner'];

export function LifecycleOwner({ draft, change, present }: DraftProps & { present: Owner }): ReactNode {
  const choices = Object.entries(OWNERS).map(([value, owner]) => ({
    value: value as Owner,
    title: owner.title,
    tag: value === present && <Tag tone="good">In force</Tag>,
    body: (
      <>
        <p>{owner.summary}</p>
        <dl>
          <dt>A new person who signs in</dt>
          <dd>{owner.onSignIn}</dd>
          <dt>A new person sent by SCIM</dt>
          <dd>{owner.onScim}</dd>
          <dt>Suits</dt>
          <dd>{owner.suits}</dd>
        </dl>
      </>
    ),
  }));
  return (
    <Panel
      title="Who decides that someone has an account?"
      description="One owner admits people. Changing the owner never deletes an account and never lifts a suspension."
    >
      <Choices
        label="Lifecycle owner"
        value={draft.lifecycleOwner}
        onChange={(lifecycleOwner) => change({ lifecycleOwner })}
        choices={choices}
      />
      <p className="muted small">
        Whoever owns it, SCIM or an admin can always cut access, and only the one who cut it can restore it.
      </p>
    </Panel>
  );
}
