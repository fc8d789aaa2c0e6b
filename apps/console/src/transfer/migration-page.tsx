import { Button, Checkbox, NativeSelect } from '@mantine/core';
import { useState, type ReactNode } from 'react';
import { api, at } from '../api/client';
import { ALL, useRead } from '../api/reads';
import type { Connection, Schemas } from '../api/types';
import { useTrial } from '../api/writes';
import { useConnection } from '../connections/use-connection';
import { AnchorFields } from '../ownership/anchor-fields';
import { useSession } from '../session/session';
import { Action } from '../ui/action';
import { Choices, type Choice } from '../ui/choices';
import { FileDrop } from '../ui/file-drop';
import { textOfFile } from '../ui/file-text';
import { Writable } from '../ui/form';
import { Notice, Problem } from '../ui/notice';
import { Panel, Part } from '../ui/page';
import { plural } from '../wording/formats';
import { MigrationReport } from './migration-report';

type Plan = Schemas['AnchorMigration'];
type Goal = 'anchor' | 'connection';

const GOALS: Choice<Goal>[] = [
  {
    value: 'anchor',
    title: 'A new anchor',
    body: 'The same IdP, recognising people by another value or with a pin.',
  },
  {
    value: 'connection',
    title: 'Another connection',
    body: 'The organization is changing IdP. Set up the new connection first.',
  },
];

function Target({
  connection,
  value,
  onChange,
}: {
  connection: Connection;
  value: string;
  onChange: (id: string) => void;
}): ReactNode {
  const all = useRead('/organizations/{id}/connections', {
    path: { id: connection.organizationId },
    query: ALL,
  }).data?.data;
  const others = all
    ?.filter(({ id }) => id !== connection.id)
    .map(({ id, name }) => ({ value: id, label: name }));
  if (others?.length === 0)
    return <Notice tone="warn">This organization has no other connection yet.</Notice>;
  return (
    <NativeSelect
      maw="24rem"
      label="Move the people to"
      data={[{ value: '', label: 'Choose a connection' }, ...(others ?? [])]}
      value={value}
      onChange={(event) => onChange(event.target.value)}
    />
  );
}

export default function MigrationPage(): ReactNode {
  const connection = useConnection();
  const { readOnly } = useSession();
  const [goal, setGoal] = useState<Goal>('anchor');
  const [anchor, setAnchor] = useState(connection.policy.anchor);
  const [target, setTarget] = useState('');
  const [mappingCsv, setMappingCsv] = useState<string>();
  const [fileError, setFileError] = useState<Error | null>(null);
  const [keepUnmapped, setKeepUnmapped] = useState(false);
  const [outcome, setOutcome] = useState<Schemas['MigrationReport']>();

  const migrate = (body: Plan): Promise<{ data?: Schemas['MigrationReport'] }> =>
    api.POST('/connections/{id}/anchor-migrations', { ...at(connection.id), body });
  const plan: Plan = {
    ...(goal === 'anchor' ? { policy: { anchor } } : { toConnectionId: target }),
    mappingCsv,
    keepUnmapped,
  };
  const trial = useTrial((tried: Plan) => migrate({ ...tried, dryRun: true }));
  // Only the plan that was tried may be run.
  const tried = JSON.stringify(trial.variables) === JSON.stringify(plan) ? trial.data : undefined;

  function takeMapping(file: File): void {
    setFileError(null);
    setMappingCsv(undefined);
    textOfFile(file).then(setMappingCsv, setFileError);
  }

  return (
    <>
      <Panel
        title="Move people to a new anchor or IdP"
        description="Every account keeps its id, and so all that your application holds for it. Leavers move too, and stay locked out."
      >
        {readOnly && <Notice tone="quiet">A read-only key cannot migrate.</Notice>}
        <Writable>
          <Choices label="Where to" value={goal} onChange={setGoal} choices={GOALS} />
          {goal === 'anchor' ? (
            <AnchorFields anchor={anchor} onChange={setAnchor} />
          ) : (
            <Target connection={connection} value={target} onChange={setTarget} />
          )}
          <Part title="The new values">
            <p className="muted small">
              Kedge uses those that it has already seen in sign-ins and SCIM. For anyone else, upload a
              mapping.
            </p>
            <FileDrop
              label="Mapping file"
              hint="Optional. CSV with the columns from and to"
              accept=".csv,.tsv,.txt"
              onFile={takeMapping}
            />
            <Problem error={fileError} />
          </Part>
          <Checkbox
            label="Let accounts with no new value keep their present anchor"
            checked={keepUnmapped}
            onChange={(event) => setKeepUnmapped(event.target.checked)}
          />
          <Problem error={trial.error} />
          <div>
            <Button
              variant={tried ? 'default' : 'filled'}
              disabled={goal === 'connection' && !target}
              loading={trial.isPending}
              onClick={() => (setOutcome(undefined), trial.mutate(plan))}
            >
              Try it as a dry run
            </Button>
          </div>
        </Writable>
      </Panel>
      {outcome && (
        <Panel scrollTo title="Migrated">
          <MigrationReport report={outcome} />
        </Panel>
      )}
      {tried && (
        <Panel scrollTo title="Dry run: nothing is saved yet">
          <MigrationReport report={tried} />
          {!tried.blocked && (
            <div>
              <Action
                primary
                label="Migrate"
                title={`Migrate ${plural(tried.records, 'record')}?`}
                submit="Migrate now"
                run={() => migrate(plan)}
                onDone={(report) => (setOutcome(report), trial.reset())}
              >
                <p>
                  From that moment people are recognised by their new values, so the IdP must be sending them.
                </p>
              </Action>
            </div>
          )}
        </Panel>
      )}
    </>
  );
}
