import { Injectable, type OnModuleInit } from '@nestjs/common';
import { ConnectionReader } from '#libs/connections';
import { Database } from '#libs/database';
import { Jobs } from '#libs/jobs';
import { RAISE_VERSIONS } from '../commands/outdated-members.js';
import { FINISH_MEMBERS } from '../commands/pending-members.js';
import { noSuchGroup } from '../commands/scim-members.js';
import type { FromScim, ScimGroupOutcome } from '../commands/scim-resources.js';
import { Directory } from '../directory.js';

/** Carries out a large change of a group's members, or a change to a large group, each batch in a transaction of its own. */
@Injectable()
export class PendingMembers implements OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly jobs: Jobs,
    private readonly connections: ConnectionReader,
    private readonly directory: Directory,
  ) {}

  onModuleInit(): void {
    this.jobs.handleInBatches(FINISH_MEMBERS, async (_organizationId, { connectionId, groupId, actor }) => {
      const connection = await this.connections.find(this.database, connectionId);
      return connection ? (await this.next({ connection, actor }, groupId))?.pending : false;
    });
    this.jobs.handleInBatches(RAISE_VERSIONS, (organizationId, { groupId }) =>
      this.raiseSome(organizationId, groupId),
    );
  }

  /** Returns the outcome of the whole change. Its counts leave out any batch that the job took. */
  async finish(source: FromScim, begun: ScimGroupOutcome): Promise<ScimGroupOutcome> {
    const whole = { ...begun };
    while (whole.pending) {
      const part = await this.next(source, whole.group.id);
      if (!part) throw noSuchGroup();
      [whole.group, whole.pending] = [part.group, part.pending];
      [whole.added, whole.removed] = [whole.added + part.added, whole.removed + part.removed];
      whole.skipped.push(...part.skipped);
    }
    if (whole.outdated) await this.raiseVersions(source, whole.group.id);
    return whole;
  }

  /** Of the members whom a change to their group has left `outdated`. */
  async raiseVersions({ connection }: FromScim, groupId: string): Promise<void> {
    while (await this.raiseSome(connection.organizationId, groupId));
  }

  private raiseSome(organizationId: string, groupId: string): Promise<boolean> {
    return this.directory.applyOne(organizationId, { type: 'raiseVersions', groupId }, { inTurn: true });
  }

  private next({ connection, actor }: FromScim, groupId: string): Promise<ScimGroupOutcome | undefined> {
    const command = { type: 'continueMembers', connection, actor, groupId } as const;
    return this.directory.applyOne(connection.organizationId, command, { inTurn: true });
  }
}
