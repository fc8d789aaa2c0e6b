import { connect, isIP, type Socket } from 'node:net';
import { connect as connectTls, type ConnectionOptions } from 'node:tls';
import {
  Client,
  FilterParser,
  PagedResultsControl,
  ResultCodeError,
  SearchRequest,
  StatusCodeParser,
  type SearchResponse,
} from 'ldapts';
import type { PullSettings } from '#libs/connections';
import type { Outbound } from '#libs/outbound';
import { giveWay } from '#libs/pace';
import { unreadable } from '../failures.js';
import { LIMITS } from '../limits.js';
import { Entry } from './entry.js';
import { explainLdap, type Stage } from './ldap-errors.js';

const CONNECT_SECONDS = 15;

export interface Search {
  base: string;
  filter: string;
  attributes: string[];
  /** Unset: the base entry alone. */
  pageSize?: number;
}

/** One bound connection. It is never made again, as a new one would be neither bound nor encrypted. */
export class LdapSession {
  private readonly sockets: Socket[] = [];
  private readonly host: string;
  private client!: Client;

  constructor(
    private readonly settings: PullSettings<'ldap'>,
    private readonly signal: AbortSignal,
  ) {
    this.host = new URL(settings.url).hostname.replace(/^\[|\]$/g, '');
  }

  async open(password: string, outbound: Outbound): Promise<void> {
    const [{ url, startTls, caCertificate, bindDn }, { host }] = [this.settings, this];
    const secure = url.startsWith('ldaps:');
    const lookup = await outbound.checkedLookup(host, { encrypted: secure || startTls });
    const address = { host, port: Number(new URL(url).port) || (secure ? 636 : 389), lookup };
    const tls: ConnectionOptions = {
      host,
      servername: isIP(host) ? undefined : host,
      ca: caCertificate ?? undefined,
    };
    const kept = <Made extends Socket>(socket: Made): Made => (this.sockets.push(socket), socket);
    this.client = new Client({
      url,
      createConnection: () => kept(connect(address)),
      createSecureConnection: (upgrade: unknown) =>
        kept(connectTls(secure ? { ...address, ...tls } : (upgrade as ConnectionOptions))),
    });
    if (startTls) await this.within('startTls', CONNECT_SECONDS, () => this.client.startTLS({ ...tls }));
    await this.within('bind', CONNECT_SECONDS, async () => {
      if (startTls && !this.client.isConnected) throw new Error('Closed');
      await this.client.bind(bindDn, password);
    });
  }

  /** RFC 2696. ldapts's own paging takes an empty page for the last, which Active Directory's need not be. */
  async *pages({ base, filter, attributes, pageSize }: Search): AsyncGenerator<Entry[]> {
    for (let cookie: Buffer | undefined; ;) {
      const request = new SearchRequest({
        messageId: this.client['_nextMessageId'](),
        baseDN: base,
        scope: pageSize ? 'sub' : 'base',
        filter: FilterParser.parseString(filter),
        attributes,
        timeLimit: 0,
        controls: pageSize ? [new PagedResultsControl({ value: { size: pageSize, cookie } })] : [],
      });
      const reply = await this.within('search', LIMITS.replySeconds, async () => {
        const result = (await this.client['_send'](request)) as SearchResponse;
        if (result.status !== 0) throw StatusCodeParser.parse(result);
        return result;
      });
      yield reply.searchEntries.map((entry) => new Entry(entry));
      cookie = reply.controls?.find((control) => control instanceof PagedResultsControl)?.value?.cookie;
      if (!cookie?.length) return;
      await giveWay();
    }
  }

  async entry(base: string, attributes: string[]): Promise<Entry | undefined> {
    for await (const [entry] of this.pages({ base, filter: '(objectClass=*)', attributes })) return entry;
    return undefined;
  }

  /** Nothing, where the server keeps it to itself. */
  rootEntry(attributes: string[]): Promise<Entry | undefined> {
    return this.entry('', attributes).catch((error: unknown) => {
      if (this.sockets.every(({ destroyed }) => !destroyed)) return undefined;
      throw error;
    });
  }

  close(): void {
    if (this.client?.isConnected) this.client.unbind().catch(() => undefined);
    for (const socket of this.sockets) socket.on('error', () => undefined).destroySoon();
    setTimeout(() => this.sockets.forEach((socket) => socket.destroy()), 1000).unref();
  }

  /** Bounds one exchange in time and in bytes. */
  private async within<Result>(stage: Stage, seconds: number, work: () => Promise<Result>): Promise<Result> {
    const { signal, host } = this;
    const received = (): number => this.sockets.at(-1)?.bytesRead ?? 0;
    const [deadline, maxBytes] = [Date.now() + seconds * 1000, received() + LIMITS.replyBytes];
    let watch: NodeJS.Timeout | undefined;
    const overrun = new Promise<never>((_resolve, reject) => {
      watch = setInterval(() => {
        if (signal.aborted) reject(new Error('Aborted'));
        else if (received() > maxBytes)
          reject(
            unreadable(`One answer of ${host} is over ${LIMITS.replyBytes >> 20} MiB. Narrow the filters.`),
          );
        else if (Date.now() > deadline)
          reject(
            unreadable(
              `${host} did not answer within ${seconds} seconds. Check the address, the port and the firewall.`,
            ),
          );
      }, 50);
    });
    try {
      signal.throwIfAborted();
      return await Promise.race([work(), overrun]);
    } catch (error) {
      if (!(error instanceof ResultCodeError))
        for (const socket of this.sockets) socket.on('error', () => undefined).destroy();
      signal.throwIfAborted();
      throw explainLdap(error, host, stage);
    } finally {
      clearInterval(watch);
    }
  }
}
