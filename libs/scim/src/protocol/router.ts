import { Injectable } from '@nestjs/common';
import { toFailure } from '#libs/api';
import { Busy, Database } from '#libs/database';
import { BATCH_SIZE, Directory, NeedsWholeGroup, PendingMembers, type Command } from '#libs/directory';
import { failScim, GROUP_TYPE, isObject, userTypeOf, type ResourceType } from '#libs/scim-schema';
import { RequestLog } from '../log/request-log.js';
import { deactivationsIn } from '../normalise/deactivations.js';
import { readQuery, type Query } from '../normalise/url.js';
import { createGroup, deleteGroup, updateGroup, type GroupServices } from '../resources/group-writes.js';
import { Ids, isScimId, type GroupIds } from '../resources/ids.js';
import { Reads } from '../resources/reads.js';
import { createUser, deleteUser, updateUser } from '../resources/user-writes.js';
import { runBulk } from './bulk.js';
import { discover, DISCOVERY_ENDPOINTS } from './discovery.js';
import { errorReply, methodNotAllowed, notFound } from './errors.js';
import type { ScimReply, ScimRequest } from './exchange.js';
import { RateLimiter } from './rate-limiter.js';
import { deactivates, WriteQueue, type Write } from './write-queue.js';

const SMALL_WRITE_BYTES = 8192;

type Handlers = Record<string, () => Promise<ScimReply> | ScimReply>;

function searchOf({ body = {}, query }: ScimRequest): Query {
  if (!isObject(body)) throw failScim('invalidSyntax', 'The body must be a SearchRequest as a JSON object.');
  const sent = readQuery(Object.entries(body));
  return { ...query, ...sent };
}

/** What a sync is made of: each names the people whom it changes, and they are few. */
const BATCHED: Command['type'][] = ['createUser', 'updateUser', 'deleteUser', 'changeMembers'];

/** The endpoints of RFC 7644 §3.2. Every request gets a reply and one entry in the log. */
@Injectable()
export class Router {
  private readonly groups: GroupServices;

  constructor(
    private readonly database: Database,
    private readonly reads: Reads,
    private readonly writes: WriteQueue,
    private readonly directory: Directory,
    private readonly log: RequestLog,
    private readonly limiter: RateLimiter,
    private readonly ids: Ids,
    pending: PendingMembers,
  ) {
    this.groups = { database, pending, ids };
  }

  async serve(request: ScimRequest): Promise<ScimReply> {
    try {
      const handlers = this.endpoint(request);
      const handler = handlers[request.method];
      if (!handler) throw methodNotAllowed(...Object.keys(handlers));
      const reply = await handler();
      this.log.add(request, reply);
      return reply;
    } catch (error) {
      return this.refuseAllButCuts(request, error);
    }
  }

  /** No fault in the rest of a request blocks its deactivations. Only a Kedge that cannot take work does. */
  async refuseAllButCuts(
    request: ScimRequest,
    error: unknown,
    { logBody = !/^bulk$/i.test(request.segments[0] ?? '') } = {},
  ): Promise<ScimReply> {
    const busy = ['unavailable', 'rate_limited'].includes(toFailure(error)?.kind ?? '');
    let reply: ScimReply;
    try {
      const [userId, ...more] = busy ? [] : await this.cut(request);
      reply = errorReply(error, userId !== undefined);
      if (!more.length) reply.note.userId = userId;
    } catch (failed) {
      reply = errorReply(failed);
    }
    if (!logBody) delete request.body;
    this.log.add(request, reply);
    return reply;
  }

  refuse(request: ScimRequest, error: unknown): ScimReply {
    const reply = errorReply(error);
    this.log.add(request, reply);
    return reply;
  }

  private endpoint(request: ScimRequest): Handlers {
    const [first = '', second, ...rest] = request.segments;
    const name = first.toLowerCase();
    const userType = userTypeOf(request.connection);
    if (rest.length) throw notFound('endpoint');
    if (name === 'users') return this.resources(request, userType, second);
    if (name === 'groups') return this.resources(request, GROUP_TYPE, second);
    if (DISCOVERY_ENDPOINTS.includes(name))
      return {
        GET: () => ({ status: 200, body: discover(request, name, second), note: { summary: 'Discovery.' } }),
      };
    if (second) throw notFound('endpoint');
    if (name === '') return { GET: () => this.search(request, [userType, GROUP_TYPE], request.query) };
    if (name === '.search')
      return { POST: () => this.search(request, [userType, GROUP_TYPE], searchOf(request)) };
    if (name === 'bulk') return { POST: () => this.bulk(request) };
    if (name === 'me')
      throw failScim('notImplemented', 'A token stands for an IdP, not a user, so there is no /Me.');
    throw notFound('endpoint');
  }

  private resources(request: ScimRequest, type: ResourceType, id?: string): Handlers {
    const users = type.name === 'User';
    if (id?.toLowerCase() === '.search')
      return { POST: () => this.search(request, [type], searchOf(request)) };
    if (id === undefined) {
      return {
        GET: () => this.search(request, [type], request.query),
        POST: async () =>
          this.write(request, users ? createUser(request) : await createGroup(this.groups, request)),
      };
    }
    if (!isScimId(id)) throw notFound(type.name.toLowerCase());
    return users ? this.user(request, type, id) : this.group(request, id);
  }

  private user(request: ScimRequest, type: ResourceType, given: string): Handlers {
    const withId = (serve: (id: string) => Promise<ScimReply>) => async () =>
      serve(await this.ids.user(request.connection, given));
    const update = withId((id) => this.write(request, updateUser(request, id)));
    return {
      GET: withId((id) => this.inTurn(request, () => this.reads.get(request, type, id))),
      PUT: update,
      PATCH: update,
      DELETE: withId((id) => this.write(request, deleteUser(request, id))),
    };
  }

  private group(request: ScimRequest, given: string): Handlers {
    const withIds = (serve: (ids: GroupIds) => Promise<ScimReply>) => async () => {
      const ids = await this.ids.group(request.connection, given);
      if (!ids) throw notFound('group');
      return serve(ids);
    };
    const update = withIds(async (ids) => this.write(request, await updateGroup(this.groups, request, ids)));
    return {
      GET: withIds(({ scimId }) => this.inTurn(request, () => this.reads.get(request, GROUP_TYPE, scimId))),
      PUT: update,
      PATCH: update,
      DELETE: withIds(({ id }) => this.write(request, deleteGroup(this.groups, request, id))),
    };
  }

  private search(request: ScimRequest, types: ResourceType[], query: Query): Promise<ScimReply> {
    return this.inTurn(request, () => this.reads.search(request, types, query));
  }

  private async bulk(request: ScimRequest): Promise<ScimReply> {
    const reply = await runBulk(request, {
      serve: (operation, fault) => {
        this.limiter.charge(request.connection.id);
        return fault ? this.refuseAllButCuts(operation, fault) : this.serve(operation);
      },
      skip: (operation) => this.cut(operation),
    });
    // Each operation is logged with its own body.
    delete request.body;
    return reply;
  }

  private async write(request: ScimRequest, write: Write): Promise<ScimReply> {
    const small =
      (request.bodyBytes ?? Infinity) <= SMALL_WRITE_BYTES && BATCHED.includes(write.command.type);
    try {
      return await (small && !write.patient
        ? this.writes.batched(request, write)
        : this.writes.alone(request, write));
    } catch (error) {
      if (error instanceof NeedsWholeGroup && write.forWholeGroup)
        return this.write(request, write.forWholeGroup);
      if (error instanceof Busy && !write.patient)
        return (await this.cutFirst(write)) ?? this.write(request, { ...write, patient: true });
      throw error;
    }
  }

  /** Applies the deactivation in a write that must wait. Returns the reply if that is all there is to the write. */
  private async cutFirst(write: Write): Promise<ScimReply | undefined> {
    const { command } = write;
    if (!deactivates(command)) return undefined;
    const outcome = await this.directory.applyOne(command.connection.organizationId, {
      ...command,
      type: 'cutFirst',
    });
    return outcome && (write.reply(outcome, this.database) as ScimReply);
  }

  /** Applies the deactivations of a request that is not served. Returns the ids of the accounts that they cut. */
  private async cut(request: ScimRequest): Promise<string[]> {
    const [{ organizationId }, commands, cut] = [
      request.connection,
      deactivationsIn(request),
      [] as string[],
    ];
    while (commands.length) {
      const some = commands.splice(0, BATCH_SIZE);
      const outcomes = await this.directory.apply(organizationId, some, { inTurn: true });
      cut.push(...outcomes.flatMap((outcome) => (outcome && 'userId' in outcome ? outcome.userId : [])));
    }
    return cut;
  }

  private inTurn<Result>(request: ScimRequest, work: () => Promise<Result>): Promise<Result> {
    return this.database.share.run(request.connection.organizationId, work);
  }
}
