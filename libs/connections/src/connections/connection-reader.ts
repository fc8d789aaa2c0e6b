import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { isId, lookUp, prepared, type Queryable, type Transaction } from '#libs/database';
import type { OidcProviderSettings } from '#libs/oidc';
import { Vault } from '#libs/secrets';
import { Settings } from '#libs/settings';
import type { Connection } from '../connection.js';
import { openOidc } from '../settings/oidc-settings.js';
import { SELECT_CONNECTIONS, toConnection, type StoredConnection } from './connection-rows.js';

const READ = prepared(`${SELECT_CONNECTIONS} where c.id = $1`);
const REVISION = lookUp('select revision from connections where id = $1');
const REVISIONS = prepared('select id, revision from connections where organization_id = $1 order by id');
const LIST = `${SELECT_CONNECTIONS}
  where ($1::uuid is null or c.organization_id = $1) and ($2::uuid is null or c.id > $2) order by c.id limit $3`;

const CACHE_CHARACTERS = 16_000_000;

/** A cached connection is used only once the database has named its revision, so no replica acts on an old one. */
@Injectable()
export class ConnectionReader {
  private readonly cache = new LRUCache<string, Connection>({
    maxSize: CACHE_CHARACTERS,
    sizeCalculation: (connection) => JSON.stringify(connection).length,
  });
  private readonly writers = new WeakSet<Queryable>();

  constructor(
    private readonly settings: Settings,
    private readonly vault: Vault,
  ) {}

  /** The connection as it now is. */
  async find(db: Queryable, id: string): Promise<Connection | undefined> {
    if (!isId(id)) return undefined;
    if (!this.cache.has(id)) return this.read(db, id);
    const [row] = await db.query<{ revision: number }>(REVISION, [id]);
    return row && this.at(db, id, row.revision);
  }

  /** For a caller that has just read the revision. No query when it is cached; else that or a later one. */
  async at(db: Queryable, id: string, revision: number): Promise<Connection | undefined> {
    const cached = this.cache.get(id);
    return cached?.revision === revision ? cached : this.read(db, id);
  }

  /** All the connections of an organization, as they now are. One query, while they are cached. */
  async ofOrganization(db: Queryable, organizationId: string): Promise<Connection[]> {
    const rows = await db.query<{ id: string; revision: number }>(REVISIONS, [organizationId]);
    const connections = await Promise.all(rows.map(({ id, revision }) => this.at(db, id, revision)));
    return connections.filter((connection) => connection !== undefined);
  }

  /** In id order. */
  async list(
    db: Queryable,
    filter: { organizationId?: string; cursor?: string; limit?: number },
  ): Promise<Connection[]> {
    const rows = await db.query<StoredConnection>(LIST, [filter.organizationId, filter.cursor, filter.limit]);
    return rows.map((row) => toConnection(row, this.settings.publicUrl));
  }

  /** With the client secret opened. Nothing until the issuer, client id and secret are all known. */
  oidcSettings({ oidc }: Connection): OidcProviderSettings | undefined {
    return oidc ? openOidc(oidc, this.vault) : undefined;
  }

  /** What a transaction that writes connections reads may yet be rolled back, so none of it is cached. */
  neverCacheFrom(tx: Transaction): void {
    this.writers.add(tx);
  }

  private async read(db: Queryable, id: string): Promise<Connection | undefined> {
    const [row] = await db.query<StoredConnection>(READ, [id]);
    const connection = row && toConnection(row, this.settings.publicUrl);
    if (connection && !this.writers.has(db)) this.cache.set(id, connection);
    return connection;
  }
}
