import { Injectable, type OnModuleInit } from '@nestjs/common';
import { z } from 'zod';
import { actorSchema, type Actor } from '#libs/api';
import { ConnectionReader, Organizations } from '#libs/connections';
import { Database } from '#libs/database';
import { Directory, hasRecords, takeOverAt } from '#libs/directory';
import { defineJob, Jobs } from '#libs/jobs';
import { unlessGone } from './connection-removal.js';
import { DirectoryConsequences } from './directory-consequences.js';

const REMOVE = defineJob('remove-organization', z.object({ actor: actorSchema }));

/** Deletes an organization. A large one is emptied first, in short transactions, which a job finishes if its request cannot. */
@Injectable()
export class OrganizationRemoval implements OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly jobs: Jobs,
    private readonly reader: ConnectionReader,
    private readonly organizations: Organizations,
    private readonly directory: Directory,
    private readonly consequences: DirectoryConsequences,
  ) {}

  onModuleInit(): void {
    this.jobs.handleInBatches(REMOVE, (organizationId, { actor }) => this.step(organizationId, actor));
  }

  async remove(id: string, actor: Actor): Promise<void> {
    if (await this.begin(id, actor)) while (await this.step(id, actor));
  }

  /** Deletes a small organization. Returns true for a large one, which then admits nobody, and is left to the job. */
  async begin(id: string, actor: Actor): Promise<boolean> {
    const large = await this.database.transaction(async (tx) => {
      const begun = await this.directory.applyOne(id, { type: 'beginRemovalOfAll', actor }, { tx });
      if (begun) this.jobs.add(tx, REMOVE, id, { actor }, { key: '', runAt: takeOverAt() });
      return begun;
    });
    if (!large) await this.organizations.remove(id, actor, this.consequences);
    return large;
  }

  /** Returns true while the organization is still there. */
  private async step(organizationId: string, actor: Actor): Promise<boolean> {
    for (const connection of await this.reader.list(this.database, { organizationId })) {
      if (!(await hasRecords(this.database, connection))) continue;
      const command = { type: 'continueRemoval', connection, actor } as const;
      if (await this.directory.applyOne(organizationId, command, { inTurn: true })) return true;
    }
    await unlessGone(this.organizations.remove(organizationId, actor, this.consequences));
    return false;
  }
}
