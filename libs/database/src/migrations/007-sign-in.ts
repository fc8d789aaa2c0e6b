import { sqlMigration } from './sql-migration.js';

// Rows that every sign-in writes have no foreign key to their connection or app: each such key would have all
// sign-ins share a lock on that one row. They are checked when used, and swept.
export const signIn = sqlMigration(
  'SignIn1797811200007',
  `
  create table apps (
    id uuid primary key,
    name text not null,
    redirect_uris text[] not null,
    post_logout_redirect_uris text[] not null,
    initiate_login_uri text,
    backchannel_logout_uri text,
    secret_hash text not null,
    previous_secret_hash text,
    previous_secret_expires_at timestamptz,
    created_at timestamptz not null
  );

  create table signing_keys (
    id uuid primary key,
    status text not null check (status in ('next', 'current', 'retired')),
    sealed_jwk text not null,
    created_at timestamptz not null default now(),
    status_since timestamptz not null default now()
  );
  create unique index on signing_keys (status) where status <> 'retired';

  create index connections_by_acs_path on connections
    using hash (rtrim(substring(saml ->> 'acsUrl' from '://[^/?]*([^?]*)'), '/'));

  -- A request that a browser has carried to an IdP.
  create table sign_in_attempts (
    id text collate "C" primary key,
    organization_id uuid not null,
    connection_id uuid not null,
    browser_hash text not null,
    purpose json not null,
    answered boolean not null default false,
    -- The verified answer, sealed, while it waits for its browser to come back with the ticket.
    ticket_hash text,
    sealed_answer text,
    expires_at timestamptz not null
  ) with (fillfactor = 70);

  -- Hashes of the assertions and logout requests that were acted on, for as long as they are valid.
  create table used_saml_messages (
    organization_id uuid not null,
    connection_id uuid not null,
    id_hash text collate "C" not null,
    expires_at timestamptz not null,
    primary key (connection_id, id_hash)
  );
  create index on used_saml_messages (expires_at);

  create table sign_in_sessions (
    id uuid primary key,
    organization_id uuid not null,
    connection_id uuid not null,
    person_id uuid not null,
    cookie_hash text collate "C" not null unique,
    browser_hash text,
    -- The NameID and SessionIndex that single logout needs.
    saml json,
    name_id_hash text collate "C",
    app_ids uuid[] not null,
    signed_in_at timestamptz not null,
    expires_at timestamptz not null
  );
  create index on sign_in_sessions (person_id);
  create index on sign_in_sessions (name_id_hash) where name_id_hash is not null;
  create index on sign_in_sessions (expires_at);

  -- Authorization codes, access tokens and refresh tokens.
  create table app_tokens (
    hash text collate "C" primary key,
    organization_id uuid not null,
    session_id uuid not null references sign_in_sessions on delete cascade,
    grant_id text not null,
    payload json not null,
    consumed boolean not null default false,
    expires_at timestamptz not null
  );
  create index on app_tokens (session_id);
  create index on app_tokens (expires_at);

  create table backchannel_logouts (
    organization_id uuid not null,
    session_id uuid not null,
    app_id uuid not null references apps on delete cascade,
    person_id uuid not null,
    tries integer not null default 0,
    due_at timestamptz not null default now(),
    created_at timestamptz not null default now(),
    primary key (session_id, app_id)
  );
  create index on backchannel_logouts (app_id, due_at);

  -- A LogoutRequest that a browser has carried to an IdP.
  create table saml_logouts (
    id text collate "C" primary key,
    organization_id uuid not null,
    connection_id uuid not null references connections on delete cascade,
    return_to text,
    expires_at timestamptz not null
  );

  create table sign_in_log (
    id uuid not null,
    organization_id uuid not null,
    connection_id uuid not null,
    at timestamptz not null,
    code text,
    user_id uuid,
    -- Lets an erasure find the entries of someone who had no account yet.
    anchor_key text collate "C",
    -- The IdP vouched for what arrived, and it had not arrived before. Anyone can cause the other entries.
    verified boolean not null,
    entry json not null,
    primary key (connection_id, id)
  );
  create index on sign_in_log (at);
  create index on sign_in_log (user_id) where user_id is not null;
  create index on sign_in_log (connection_id, id) where not verified;

  create table test_sign_ins (
    id uuid primary key,
    organization_id uuid not null,
    connection_id uuid not null references connections on delete cascade,
    user_id uuid,
    anchor_key text collate "C",
    result json,
    expires_at timestamptz not null
  );
  create index on test_sign_ins (connection_id, id);
`,
);
