import { Injectable } from '@nestjs/common';
import { toPage, type Actor, type Page, type PageQuery } from '#libs/api';
import { Database } from '#libs/database';
import { found } from '#libs/failures';
import { Settings } from '#libs/settings';
import type { Connection } from '../connection.js';
import { DomainEntity } from '../domains/domain.js';
import { rebindDomains } from '../domains/domain-binding.js';
import { organizationLock } from '../locks.js';
import { findOrganization } from '../organizations/organization.js';
import { checkRoom } from '../organizations/room.js';
import { blankConnection } from './connection-draft.js';
import type { ConnectionPatch } from './connection-patch.js';
import { ConnectionReader } from './connection-reader.js';
import { connectionView, type ConnectionView } from './connection-view.js';
import { ConnectionWriter } from './connection-writer.js';
import { warningsOf } from './warnings.js';

const REFRESH_ERRORS =
  'select connection_id id, error from metadata_refreshes where connection_id = any($1) and error is not null';

/** The admin's work on connections. */
@Injectable()
export class Connections {
  constructor(
    private readonly database: Database,
    private readonly reader: ConnectionReader,
    private readonly writer: ConnectionWriter,
    private readonly settings: Settings,
  ) {}

  async create(organizationId: string, body: ConnectionPatch, actor: Actor): Promise<ConnectionView> {
    const patch = await this.writer.resolve(body);
    const created = await this.database.transaction(async (tx) => {
      tx.lock([organizationLock(organizationId)]);
      const organization = await findOrganization(tx, organizationId);
      await checkRoom(tx, 'connections', organizationId);
      const domains = await tx.manager.findBy(DomainEntity, { organizationId, verified: true });
      const blank = blankConnection(
        organization,
        domains.map(({ domain }) => domain),
      );
      const connection = await this.writer.create(tx, blank, patch, actor);
      await rebindDomains(tx, organizationId, actor);
      return connection;
    });
    return this.show(created);
  }

  async get(id: string): Promise<ConnectionView> {
    return this.show(await this.find(id));
  }

  async list(query: PageQuery & { organizationId?: string }): Promise<Page<ConnectionView>> {
    const connections = await this.reader.list(this.database, { ...query, limit: query.limit + 1 });
    const errors = await this.refreshErrors(connections);
    return toPage(
      connections.map((connection) => this.view(connection, errors)),
      query.limit,
    );
  }

  async listOf(organizationId: string, query: PageQuery): Promise<Page<ConnectionView>> {
    await findOrganization(this.database, organizationId);
    return this.list({ ...query, organizationId });
  }

  async update(id: string, body: ConnectionPatch, actor: Actor): Promise<ConnectionView> {
    const patch = await this.writer.resolve(body);
    return this.show(
      await this.database.transaction((tx) => this.writer.update(tx, id, patch, { actor, migration: false })),
    );
  }

  async remove(id: string, actor: Actor): Promise<void> {
    const { organizationId } = await this.find(id);
    await this.database.transaction(async (tx) => {
      tx.lock([organizationLock(organizationId)]);
      await rebindDomains(tx, organizationId, actor, id);
      await this.writer.remove(tx, id, actor);
    });
  }

  private async find(id: string): Promise<Connection> {
    return found(await this.reader.find(this.database, id), 'connection');
  }

  private async refreshErrors(connections: Connection[]): Promise<Map<string, string>> {
    const ids = connections.filter(({ saml }) => saml?.settings.metadataUrl).map(({ id }) => id);
    const rows = ids.length
      ? await this.database.query<{ id: string; error: string }>(REFRESH_ERRORS, [ids])
      : [];
    return new Map(rows.map(({ id, error }) => [id, error]));
  }

  private async show(connection: Connection): Promise<ConnectionView> {
    return this.view(connection, await this.refreshErrors([connection]));
  }

  private view(connection: Connection, refreshErrors: Map<string, string>): ConnectionView {
    const warnings = warningsOf(connection, refreshErrors.get(connection.id), new Date());
    return { ...connectionView(connection, this.settings.publicUrl), warnings };
  }
}
