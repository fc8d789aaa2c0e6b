import { NativeSelect } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Policy } from '../api/types';
import { optionsOf } from '../ui/filters';
import { Notice } from '../ui/notice';
import { Suggest } from '../ui/suggest';
import { ANCHOR_KINDS } from './edits';

type Anchor = Policy['anchor'];

const SCIM_PATHS = ['userName', 'externalId'];

function PinAdvice({ anchor: { kind, signInPin, scimPin } }: { anchor: Anchor }): ReactNode {
  if (kind === 'opaque')
    return (
      <Notice tone="good">
        An id that is never reused survives a rename, and cannot pass to a new hire. It needs no pin.
      </Notice>
    );
  if (signInPin && scimPin)
    return (
      <Notice tone="good">
        With both pins, a rename keeps the account, and a reused name is refused and sent to review.
      </Notice>
    );
  const unpinned = signInPin
    ? 'SCIM carries none here, so in SCIM'
    : scimPin
      ? 'Sign-ins carry none here, so at sign-in'
      : 'Neither side carries one here, so';
  return (
    <Notice tone="warn" title="Without a pin, a reused name cannot be told from a rehire">
      A pin is an id that never changes. {unpinned} a new hire who is given an earlier employee’s name looks
      like that person. If the IdP has such an id, send it and name it as the pin, or as the anchor itself.
    </Notice>
  );
}

/** `attributes` are those that a sign-in is known to carry. */
export function AnchorFields({
  anchor,
  onChange,
  attributes = [],
}: {
  anchor: Anchor;
  onChange: (anchor: Anchor) => void;
  attributes?: string[];
}): ReactNode {
  const set = (part: Partial<Anchor>): void => onChange({ ...anchor, ...part });
  return (
    <>
      <div className="fields">
        <Suggest
          className="mono"
          label="Anchor in a sign-in"
          description="nameId (OIDC: sub), or an attribute"
          options={['nameId', ...attributes]}
          value={anchor.signIn}
          onChange={(signIn) => set({ signIn })}
        />
        <Suggest
          className="mono"
          label="Anchor in SCIM"
          description="The attribute with the same value"
          options={SCIM_PATHS}
          value={anchor.scim}
          onChange={(scim) => set({ scim })}
        />
        <NativeSelect
          label="Kind of anchor"
          description="Names ignore letter case; ids do not"
          data={optionsOf(ANCHOR_KINDS)}
          value={anchor.kind}
          onChange={(event) => set({ kind: event.target.value as Anchor['kind'] })}
        />
      </div>
      {anchor.kind === 'name' && (
        <div className="fields">
          <Suggest
            className="mono"
            label="Pin in a sign-in"
            placeholder="None"
            options={attributes}
            value={anchor.signInPin ?? ''}
            onChange={(value) => set({ signInPin: value || null })}
          />
          <Suggest
            className="mono"
            label="Pin in SCIM"
            placeholder="None"
            options={['externalId']}
            value={anchor.scimPin ?? ''}
            onChange={(value) => set({ scimPin: value || null })}
          />
        </div>
      )}{' '}
      <PinAdvice anchor={anchor} />
    </>
  );
}
