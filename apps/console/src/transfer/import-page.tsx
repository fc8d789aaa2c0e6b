import { Button, NativeSelect } from '@mantine/core';
import { useState, type ReactNode } from 'react';
import { Link } from 'react-router';
import { api } from '../api/client';
import type { Schemas } from '../api/types';
import { useTrial, useWrite } from '../api/writes';
import { useConnection } from '../connections/use-connection';
import { AddPerson } from '../people/add-person';
import { useSession } from '../session/session';
import { FileDrop } from '../ui/file-drop';
import { textOfFile } from '../ui/file-text';
import { optionsOf } from '../ui/filters';
import { Writable } from '../ui/form';
import { Loading } from '../ui/loaded';
import { Notice, Problem } from '../ui/notice';
import { Panel } from '../ui/page';
import { Table } from '../ui/table';
import { Stat } from '../ui/values';
import { formatCount, plural } from '../wording/formats';

const ENCODINGS = {
  '': 'Unicode (UTF-8 or UTF-16)',
  'windows-1252': 'Western European (Windows-1252)',
  'windows-1250': 'Central European (Windows-1250)',
  'windows-1251': 'Cyrillic (Windows-1251)',
  shift_jis: 'Japanese (Shift JIS)',
  gb18030: 'Chinese (GB 18030)',
};
const ERRORS_SHOWN = 100;

interface Upload {
  file: File;
  encoding: string;
}

/** CSV goes as its bytes, since the server knows what spreadsheets do to them. */
async function send(
  id: string,
  { file, encoding }: Upload,
  dryRun: 'true' | 'false',
): Promise<{ data?: Schemas['ImportReport'] }> {
  const json = /\.json$/i.test(file.name);
  const content = json ? await textOfFile(file) : await file.arrayBuffer();
  return api.POST('/connections/{id}/imports', {
    params: { path: { id }, query: { dryRun, encoding: (!json && encoding) || undefined } },
    headers: { 'Content-Type': json ? 'application/json' : 'text/csv' },
    body: '',
    bodySerializer: () => content,
  });
}

function Report({
  report: { dryRun, errors, ignoredColumns, ...counts },
}: {
  report: Schemas['ImportReport'];
}): ReactNode {
  return (
    <>
      <div className="stats">
        <Stat label={dryRun ? 'Would be created' : 'Created'} value={counts.created} tone="good" />
        <Stat label={dryRun ? 'Would be updated' : 'Updated'} value={counts.updated} tone="accent" />
        <Stat label="Unchanged" value={counts.unchanged} />
        <Stat label="Left out" value={counts.failed} tone="bad" />
      </div>
      {ignoredColumns.length > 0 && (
        <Notice tone="quiet" title="Columns that Kedge does not read">
          {ignoredColumns.join(', ')}
        </Notice>
      )}
      {errors.length > 0 && (
        <Table
          label="Rows left out"
          rows={errors.slice(0, ERRORS_SHOWN)}
          columns={{ Row: ({ row }) => row, 'Why it is left out': ({ detail }) => detail }}
        />
      )}
      {counts.failed > ERRORS_SHOWN && (
        <p className="muted small">
          The first {ERRORS_SHOWN} of {formatCount(counts.failed)}.
        </p>
      )}
    </>
  );
}

export default function ImportPage(): ReactNode {
  const connection = useConnection();
  const { id } = connection;
  const { readOnly } = useSession();
  const [encoding, setEncoding] = useState('');
  const trial = useTrial((upload: Upload) => send(id, upload, 'true'));
  const run = useWrite(() => send(id, trial.variables!, 'false'), { done: 'The import is done' });
  const report = run.data ?? trial.data;
  const changes = report ? report.created + report.updated : 0;

  function check(file: File | undefined, as: string): void {
    setEncoding(as);
    run.reset();
    if (file) trial.mutate({ file, encoding: as });
  }

  return (
    <>
      <Panel
        title="Import your application’s users"
        description="Their first sign-in or SCIM push then links to these accounts instead of making new ones. A file is tried first, and importing it twice is safe."
        actions={<AddPerson connection={connection} />}
      >
        {readOnly && <Notice tone="quiet">A read-only key cannot import.</Notice>}
        <Writable>
          <FileDrop
            label="File of users"
            hint="CSV or JSON, with email or anchor, your own id as externalId, and any profile fields"
            accept=".csv,.tsv,.txt,.json"
            onFile={(file) => check(file, encoding)}
          />
          <NativeSelect
            maw="20rem"
            label="Encoding of a CSV file"
            data={optionsOf(ENCODINGS)}
            value={encoding}
            onChange={(event) => check(trial.variables?.file, event.target.value)}
          />
        </Writable>
        {trial.isPending && <Loading />}
        <Problem error={trial.error} />
      </Panel>
      {report && (
        <Panel
          scrollTo
          title={report.dryRun ? 'Dry run: nothing is saved yet' : 'Imported'}
          description={`The file has ${plural(report.rows, 'row')}.`}
        >
          <Report report={report} />
          <Problem error={run.error} />
          <div>
            {report.dryRun ? (
              <Button disabled={!changes} loading={run.isPending} onClick={() => run.mutate()}>
                Import {plural(changes, 'person', 'people')}
              </Button>
            ) : (
              <Link to={`/people?connectionId=${id}`}>See the people</Link>
            )}
          </div>
        </Panel>
      )}
    </>
  );
}
