import { IconCheck, IconX } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import type { DryRun } from '../api/types';
import { Notice } from '../ui/notice';
import { Part } from '../ui/page';
import { Table } from '../ui/table';
import { Code, NOTHING } from '../ui/values';
import { CUSTOM_PREFIX, fieldLabel, type ProfileField } from '../wording/fields';
import { plural, sentenceCase } from '../wording/formats';

type Found = Omit<DryRun, 'valid' | 'decision' | 'scimMatch'>;
type Decision = DryRun['decision'];

const EFFECTS = {
  created: ['created an account', 'would create an account'],
  admitted: ['turned a staged record into an account', 'would turn a staged record into an account'],
  updated: ['matched an existing account', 'would match an existing account'],
};

export const effectOf = ({ effect, role }: Decision, dry = false): string =>
  `${EFFECTS[effect ?? 'updated'][Number(dry)]}${role ? `, with the role ${role}` : ''}`;

export function Verdict({ decision, dry }: { decision: Decision; dry?: boolean }): ReactNode {
  const person = decision.userId && <Link to={`/people/${decision.userId}`}>Open the person</Link>;
  if (decision.outcome === 'accepted') {
    return (
      <Notice tone="good" role="status" title={dry ? 'The sign-in works' : 'Accepted'} action={person}>
        It {effectOf(decision, dry)}.
      </Notice>
    );
  }
  return (
    <Notice
      tone="bad"
      role="status"
      title={`${dry ? 'It would be refused' : 'Refused'}: ${decision.code}`}
      action={person}
    >
      <p>{decision.detail}</p>
      {decision.fix && (
        <p>
          <strong>The fix:</strong> {decision.fix}
        </p>
      )}
    </Notice>
  );
}

function Checks({ checks }: { checks: Found['checks'] }): ReactNode {
  return (
    <Table
      label="Checks"
      rows={checks}
      columns={{
        Check: ({ name, ok }) => (
          <span className="identity nowrap" style={{ gap: '0.375rem' }}>
            {ok ? (
              <IconCheck size={16} color="var(--good)" role="img" aria-label="Passed" />
            ) : (
              <IconX size={16} color="var(--bad)" role="img" aria-label="Failed" />
            )}
            {sentenceCase(name)}
          </span>
        ),
        Expected: ({ expected }) => <Code>{expected}</Code>,
        Received: ({ received }) => <Code>{received}</Code>,
      }}
    />
  );
}

function valueOf(field: string, { profile, anchor, pin }: Found): string | null | undefined {
  if (field === 'anchor') return anchor;
  if (field === 'pin') return pin;
  if (field === 'groups') return profile?.groups.join(', ');
  if (field === 'role') return profile?.roleClaims.join(', ');
  if (field.startsWith(CUSTOM_PREFIX)) return profile?.custom[field.slice(CUSTOM_PREFIX.length)];
  return profile?.[field as ProfileField];
}

/** What arrived from an IdP, which checks it passed, and how it was read. */
export function Findings({ found }: { found: Found }): ReactNode {
  const { nameId, attributes } = found.unverified ?? found;
  const arrived = [...(nameId ? [['nameId', [nameId]] as const] : []), ...Object.entries(attributes)];
  const [passed, failed] = [found.checks.filter(({ ok }) => ok), found.checks.filter(({ ok }) => !ok)];
  const read = found.mapping.filter(({ attribute, note }) => attribute ?? note);
  return (
    <>
      {failed.length > 0 && (
        <Part title="What failed">
          <Checks checks={failed} />
        </Part>
      )}
      {arrived.length > 0 && (
        <Part title="What arrived">
          {found.unverified && (
            <Notice tone="warn">
              These values are unverified. The response failed a check, so anyone could have written them.
            </Notice>
          )}
          <Table
            label="What arrived"
            rows={arrived}
            columns={{
              Attribute: ([name]) => <Code>{name}</Code>,
              Value: ([, values]) => <span className="wraps">{values.join(', ') || NOTHING}</span>,
            }}
          />
        </Part>
      )}
      {read.length > 0 && (
        <Part title="How it was read">
          <Table
            label="How it was read"
            rows={read}
            columns={{
              Field: ({ field }) => <span className="nowrap">{fieldLabel(field)}</span>,
              From: ({ attribute }) => <Code>{attribute}</Code>,
              Value: ({ field, note }) => (
                <span className="wraps">
                  {valueOf(field, found) || NOTHING}
                  {note && <p className="muted small">{note}</p>}
                </span>
              ),
            }}
          />
        </Part>
      )}
      {passed.length > 0 && (
        <details>
          <summary>{plural(passed.length, 'check')} passed</summary>
          <Checks checks={passed} />
        </details>
      )}
    </>
  );
}
