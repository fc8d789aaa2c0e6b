import { Injectable, type OnModuleInit } from '@nestjs/common';
import { z } from 'zod';
import { actorSchema, type Actor } from '#libs/api';
import { ConnectionReader, Connections, type Connection } from '#libs/connections';
import { Database } from '#libs/database';
import { Directory, takeOverAt } from '#libs/directory';
import { Failure } from '#libs/failures';
import { defineJob, Jobs } from '#libs/jobs';
import { DirectoryConsequences } from './directory-consequences.js';

const REMOVE = defineJob('remove-connection', z.object({ connectionId: z.string(), actor: actorSchema }));

/** A request and its job may both get as far as the deletion. */
export const unlessGone = (deletion: Promise<void>): Promise<void> =>
  deletion.catch((error: unknown) => {
    if (!(error instanceof Failure && error.kind === 'not_found')) throw error;
  });

/** Deletes a connection. A large one is emptied first, in short transactions, which a job finishes if its request cannot. */
@Injectable()
export class ConnectionRemoval implements OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly jobs: Jobs,
    private readonly reader: ConnectionReader,
    private readonly connections: Connections,
    private readonly directory: Directory,
    private readonly consequences: DirectoryConsequences,
  ) {}

  onModuleInit(): void {
    this.jobs.handleInBatches(REMOVE, async (_organizationId, { connectionId, actor }) => {
      const connection = await this.reader.find(this.database, connectionId);
      return connection ? this.step(connection, actor) : false;
    });
  }

  async remove(id: string, actor: Actor): Promise<void> {
    const connection = await this.connections.get(id);
    const { organizationId } = connection;
    const large = await this.database.transaction(async (tx) => {
      const begun = await this.directory.applyOne(
        organizationId,
        { type: 'beginRemoval', connection, actor },
        { tx },
      );
      if (begun)
        this.jobs.add(
          tx,
          REMOVE,
          organizationId,
          { connectionId: id, actor },
          { key: id, runAt: takeOverAt() },
        );
      return begun;
    });
    if (!large) return this.connections.remove(id, actor, this.consequences);
    while (await this.step(connection, actor));
  }

  /** Returns true while the connection is still there. */
  private async step(connection: Connection, actor: Actor): Promise<boolean> {
    const command = { type: 'continueRemoval', connection, actor } as const;
    if (await this.directory.applyOne(connection.organizationId, command, { inTurn: true })) return true;
    await unlessGone(this.connections.remove(connection.id, actor, this.consequences));
    return false;
  }
}
