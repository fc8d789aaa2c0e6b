import { Injectable, type OnModuleInit } from '@nestjs/common';
import { z } from 'zod';
import type { Actor } from '#libs/api';
import { OrganizationEntity } from '#libs/connections';
import { Database, type Transaction } from '#libs/database';
import { takeOverAt } from '#libs/directory';
import { emit, eraseEventsOfOrganization, eraseSomeEvents, EventFeed, Sequencer } from '#libs/events';
import { found } from '#libs/failures';
import { defineJob, Jobs } from '#libs/jobs';
import { giveWay } from '#libs/pace';
import { RequestLog } from '#libs/scim';
import { unlessGone } from './connection-removal.js';
import { ErasureEntity } from './entities.js';
import { OrganizationRemoval } from './organization-removal.js';

const ERASE = defineJob('erase-organization', z.void());

const EVENTS_AT_ONCE = 250;

const BEGIN = `
  insert into organization_erasures values ($1, $2, 0) on conflict (organization_id) do nothing`;

/**
 * Removes what a deletion leaves behind: the people in the organization's events, and its SCIM log. It takes many
 * short transactions, which a job finishes if its request cannot.
 */
@Injectable()
export class OrganizationErasure implements OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly jobs: Jobs,
    private readonly removal: OrganizationRemoval,
    private readonly feed: EventFeed,
    private readonly sequencer: Sequencer,
    private readonly scimLog: RequestLog,
  ) {}

  onModuleInit(): void {
    this.jobs.handle(ERASE, (organizationId) => this.takeOver(organizationId));
  }

  async erase(organizationId: string, actor: Actor): Promise<void> {
    const exists = await this.exists(organizationId);
    if (!exists)
      found((await this.feed.read({ organizationId, order: 'desc', limit: 1 })).data[0], 'organization');
    await this.database.transaction(async (tx) => {
      tx.send(BEGIN, [organizationId, JSON.stringify(actor)]);
      this.queue(tx, organizationId);
    });
    if (exists) await unlessGone(this.removal.remove(organizationId, actor));
    while (await this.step(organizationId));
  }

  private exists(id: string): Promise<boolean> {
    return this.database.manager.existsBy(OrganizationEntity, { id });
  }

  private queue(tx: Transaction, organizationId: string): void {
    this.jobs.add(tx, ERASE, organizationId, undefined, { key: '', runAt: takeOverAt() });
  }

  private async takeOver(organizationId: string): Promise<boolean> {
    const erasure = await this.database.manager.findOneBy(ErasureEntity, { organizationId });
    if (!erasure) return false;
    if (!(await this.exists(organizationId))) return this.step(organizationId);
    if (!(await this.removal.begin(organizationId, erasure.actor))) return true;
    // The deletion has a job of its own. This one looks again later.
    await this.database.transaction(async (tx) => this.queue(tx, organizationId));
    return false;
  }

  /** Returns true while there is more. */
  private async step(organizationId: string): Promise<boolean> {
    // What has no position yet would be left to the last transaction, which holds up the feed.
    await Promise.all([this.scimLog.flush(), this.sequencer.catchUp()]);
    await giveWay();
    return this.database.transaction((tx) => this.eraseSome(tx, organizationId), {
      inTurnOf: organizationId,
    });
  }

  private async eraseSome(tx: Transaction, organizationId: string): Promise<boolean> {
    const where = { organizationId };
    const erasure = await tx.manager.findOne(ErasureEntity, { where, lock: { mode: 'pessimistic_write' } });
    if (!erasure) return false;
    const { position, more } = await eraseSomeEvents(tx, organizationId, erasure.position, EVENTS_AT_ONCE);
    if (more || (await this.scimLog.eraseSomeOfOrganization(tx, organizationId))) {
      await tx.manager.update(ErasureEntity, where, { position });
      return true;
    }
    await tx.manager.delete(ErasureEntity, where);
    const { actor } = erasure;
    emit(tx, [{ type: 'admin.action', actor, organizationId, data: { action: 'erase_organization' } }]);
    await eraseEventsOfOrganization(tx, organizationId, position);
    return false;
  }
}
