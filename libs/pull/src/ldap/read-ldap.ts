import type { PullSettings } from '#libs/connections';
import { paced } from '#libs/pace';
import { unreadable } from '../failures.js';
import type { ListedGroup, Reading } from '../listing.js';
import { readAhead } from '../batches.js';
import {
  anchorIn,
  DETAIL_ATTRIBUTES,
  dnKey,
  ID_ATTRIBUTES,
  idOf,
  isActive,
  primaryGroupSidOf,
  STATE_ATTRIBUTES,
} from './attributes.js';
import type { Entry } from './entry.js';
import type { LdapSession } from './ldap-session.js';

const ACTIVE_DIRECTORY = '1.2.840.113556.1.4.800';
const AD_USERS = '(&(objectCategory=person)(objectClass=user))';
const USERS = '(|(objectClass=person)(objectClass=inetOrgPerson)(objectClass=posixAccount))';
const GROUPS =
  '(|(objectClass=group)(objectClass=groupOfNames)(objectClass=groupOfUniqueNames)(objectClass=posixGroup))';
const DETAILS = Object.entries(DETAIL_ATTRIBUTES);

function requireId(entry: Entry): string {
  const id = idOf(entry);
  if (id) return id;
  throw unreadable(
    'An entry came without its entryUUID or objectGUID. Let the bind account read that attribute.',
  );
}

/** Reads people, then groups, whose members are resolved through what the people were called. */
export class LdapReader {
  private readonly byDn = new Map<string, string>();
  private readonly byLogin = new Map<string, string>();
  private readonly byPrimaryGroup = new Map<string, string[]>();

  constructor(
    private readonly session: LdapSession,
    private readonly settings: PullSettings<'ldap'>,
    private readonly reading: Reading,
  ) {}

  async read(withGroups: boolean): Promise<void> {
    const root = await this.session.rootEntry(['supportedCapabilities']);
    await this.readPeople(root?.texts('supportedcapabilities').includes(ACTIVE_DIRECTORY) ?? false);
    if (withGroups) await this.readGroups();
  }

  private async readPeople(activeDirectory: boolean): Promise<void> {
    const [{ baseDn, userFilter, anchorAttribute }, { listing, sample, progress }] = [
      this.settings,
      this.reading,
    ];
    const named = [...Object.values(DETAIL_ATTRIBUTES).flat(), ...(anchorAttribute ? [anchorAttribute] : [])];
    const search = {
      base: baseDn,
      filter: userFilter ?? (activeDirectory ? AD_USERS : USERS),
      attributes: [
        ...new Set([...ID_ATTRIBUTES, ...STATE_ATTRIBUTES, 'objectSid', 'primaryGroupID', ...named]),
      ],
      pageSize: 200,
    };
    let hidesState = false;
    const pages = this.session.pages(search);
    for await (const entries of sample ? pages : readAhead(pages)) {
      await paced(entries, (entry) => {
        hidesState ||=
          activeDirectory && !entry.text('useraccountcontrol') && entry.bytes('objectsid') !== undefined;
        this.addPerson(entry);
      });
      await progress(listing.size);
      if (sample && listing.size) break;
    }
    if (hidesState)
      throw unreadable(
        'Active Directory does not show who is disabled. Let the bind account read userAccountControl.',
      );
  }

  private addPerson(entry: Entry): void {
    const [id, { anchorAttribute }] = [requireId(entry), this.settings];
    const details: Record<string, string | undefined> = {};
    for (const [detail, names] of DETAILS) details[detail] = entry.text(...names);
    if (anchorAttribute) details.anchor = anchorIn(entry, anchorAttribute);
    this.reading.listing.addPerson(id, isActive(entry, Date.now()), details);
    this.byDn.set(dnKey(entry.dn), id);
    // A login that two people have names neither.
    for (const login of entry.texts('uid'))
      this.byLogin.set(login, (this.byLogin.get(login) ?? id) === id ? id : '');
    const sid = primaryGroupSidOf(entry);
    if (sid && !this.byPrimaryGroup.get(sid)?.push(id)) this.byPrimaryGroup.set(sid, [id]);
  }

  private async readGroups(): Promise<void> {
    const [{ baseDn, groupFilter }, { listing, sample, progress }] = [this.settings, this.reading];
    const attributes = [...ID_ATTRIBUTES, 'cn', 'objectSid', 'member', 'uniqueMember', 'memberUid'];
    /** Members that may be groups of a later page. */
    const pending: [ListedGroup['members'], string[]][] = [];
    let unresolved = 0;
    for await (const entries of this.session.pages({
      base: baseDn,
      filter: groupFilter ?? GROUPS,
      attributes,
      pageSize: 50,
    })) {
      for (const entry of entries) {
        const id = requireId(entry);
        const members = [
          ...entry.texts('memberuid').flatMap((login) => this.byLogin.get(login) || []),
          ...(this.byPrimaryGroup.get(entry.bytes('objectsid')?.toString('hex') ?? '') ?? []),
        ];
        const others: string[] = [];
        await paced(await this.memberDns(entry), (dn) => {
          const key = dnKey(dn);
          const member = this.byDn.get(key);
          return member ? members.push(member) : others.push(key);
        });
        if (others.length) pending.push([members, others]);
        listing.checkRoomFor((unresolved += others.length));
        this.byDn.set(dnKey(entry.dn), id);
        listing.addGroup({ id, name: entry.text('cn') ?? entry.dn, aliases: [entry.dn], members });
      }
      await progress(listing.size);
      if (sample) break;
    }
    await paced(pending, ([members, keys]) => {
      for (const key of keys) if (this.byDn.has(key)) members.push(this.byDn.get(key)!);
    });
  }

  private async memberDns(group: Entry): Promise<string[]> {
    let { values, next } = group.slice('member');
    while (next !== undefined && !this.reading.sample) {
      const slice = (await this.session.entry(group.dn, [`member;range=${next}-*`]))?.slice('member');
      if (!slice || (slice.next !== undefined && !(slice.next > next)))
        throw unreadable('The server broke off the members of a large group. The next pull tries again.');
      [values, next] = [values.concat(slice.values), slice.next];
      this.reading.listing.checkRoomFor(values.length);
    }
    return values.concat(group.texts('uniquemember'));
  }
}
