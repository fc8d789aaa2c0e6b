import { sqlMigration } from './sql-migration.js';

export const directory = sqlMigration(
  'Directory1797811200003',
  `
  create table people (
    id uuid primary key,
    organization_id uuid not null,
    connection_id uuid not null,
    -- writes counts every save; version, with updated_at, only those that change what SCIM sees.
    writes integer not null,
    version integer not null,
    -- The statements and stored facts that the arbiter reads, and the account that it last made of them.
    -- Both leave out the keys that have their blank value.
    facts json not null,
    account json not null,
    status text not null,
    email_key text,
    app_id text collate "C",
    search_text text not null,
    due_at timestamptz,
    merged_into uuid,
    scim_claimed boolean not null,
    scim_active boolean not null,
    -- What SCIM wrote, or what it is shown of an unclaimed account. Null once deleted, like the keys below.
    scim_document jsonb,
    scim_user_name text collate "C",
    scim_external_id text collate "C",
    scim_display_name text collate "C",
    scim_emails text[] collate "C",
    -- A leaver's last document, from which an anchor migration reads their new anchor.
    deleted_document jsonb,
    created_at timestamptz not null,
    updated_at timestamptz not null
  ) with (fillfactor = 70, toast_tuple_target = 4080);
  create index people_by_connection on people (connection_id, id);
  create index people_by_email on people (email_key, organization_id) where email_key is not null;
  create index people_by_app_id on people (app_id, organization_id) where app_id is not null;
  create index people_by_due_time on people (due_at) where due_at is not null;
  create index people_by_survivor on people (merged_into) where merged_into is not null;
  create unique index people_by_user_name on people (connection_id, scim_user_name, nullif(scim_claimed, false));
  create index people_by_external_id on people (connection_id, scim_external_id) where scim_external_id is not null;
  create index people_by_display_name on people (connection_id, scim_display_name)
    where scim_display_name is not null;
  create index people_by_scim_email on people using gin (scim_emails) with (fastupdate = off);

  -- Anchors, old and current, and pins. Each names at most one person on a connection.
  create table anchors (
    organization_id uuid not null,
    connection_id uuid not null,
    key text collate "C" not null,
    person_id uuid not null,
    primary key (connection_id, key)
  );

  create table groups (
    id uuid primary key,
    organization_id uuid not null,
    connection_id uuid not null references connections on delete cascade,
    version integer not null,
    display_name text not null,
    display_name_key text collate "C" not null,
    external_id text collate "C",
    -- The group's other SCIM attributes.
    scim_document jsonb not null,
    created_at timestamptz not null,
    updated_at timestamptz not null,
    unique (connection_id, display_name_key)
  ) with (fillfactor = 70);
  create index groups_by_connection on groups (connection_id, id);
  create index groups_by_external_id on groups (connection_id, external_id) where external_id is not null;

  create table group_members (
    organization_id uuid not null,
    group_id uuid not null,
    person_id uuid not null,
    primary key (group_id, person_id)
  );
  create index group_members_by_person on group_members (person_id, group_id);

  create table reviews (
    id uuid primary key,
    organization_id uuid not null,
    connection_id uuid not null references connections on delete cascade,
    type text not null,
    subject text not null,
    anchor_key text not null,
    anchor text not null,
    person_id uuid,
    other_id uuid,
    evidence jsonb not null,
    attempts integer not null default 1,
    -- Null while open; then the action taken, or obsolete.
    resolution text,
    resolved_by jsonb,
    created_at timestamptz not null,
    resolved_at timestamptz
  );
  create unique index reviews_one_open on reviews (connection_id, type, subject) where resolution is null;
  create index reviews_open on reviews (organization_id, id) where resolution is null;
  create index reviews_by_connection on reviews (connection_id, id);
  create index reviews_by_anchor on reviews (connection_id, anchor_key);
  create index reviews_by_person on reviews (person_id);
  create index reviews_by_other on reviews (other_id);

  create table jobs (
    id uuid primary key,
    organization_id uuid not null,
    connection_id uuid not null references connections on delete cascade,
    revision integer not null,
    cause text not null,
    status text not null,
    actor jsonb not null,
    cursor uuid,
    total integer not null,
    processed integer not null default 0,
    changed integer not null default 0,
    created_at timestamptz not null,
    updated_at timestamptz not null
  );
  create index jobs_by_connection on jobs (connection_id, id);
  create index jobs_running on jobs (updated_at) where status = 'running';
`,
);
