import { z } from 'zod';
import type { Listing, Reading } from '../listing.js';
import { inParallel } from '../batches.js';
import type { GoogleApi } from './google-api.js';

const id = z.string().min(1).max(256);
const text = z.string().nullish();
const entries = z.array(z.record(z.string(), z.unknown())).catch([]);

const userSchema = z.object({
  id,
  primaryEmail: text,
  suspended: z.boolean().nullish(),
  archived: z.boolean().nullish(),
  name: z.object({ givenName: text, familyName: text, fullName: text }).nullish(),
  organizations: entries,
  phones: entries,
  addresses: entries,
  externalIds: entries,
  languages: entries,
});

// An empty page has no array at all.
const listOf = <Item extends z.ZodType>(item: Item): z.ZodDefault<z.ZodArray<Item>> =>
  z.array(item).default([]);
const page = { nextPageToken: text, error: z.never().optional() };
const usersSchema = z.object({ ...page, users: listOf(userSchema) });
const groupsSchema = z.object({ ...page, groups: listOf(z.object({ id, name: text, email: text })) });
const membersSchema = z.object({ ...page, members: listOf(z.object({ id: text, type: text })) });

type Entry = Record<string, unknown>;
const ofType = (list: Entry[], type: string): Entry | undefined => list.find((entry) => entry.type === type);
const primaryOf = (list: Entry[]): Entry => list.find((entry) => entry.primary) ?? list[0] ?? {};

function addUser(listing: Listing, user: z.output<typeof userSchema>): void {
  const [job, place] = [primaryOf(user.organizations), ofType(user.addresses, 'work') ?? {}];
  listing.addPerson(user.id, !user.suspended && !user.archived, {
    userName: user.primaryEmail,
    email: user.primaryEmail,
    givenName: user.name?.givenName,
    familyName: user.name?.familyName,
    displayName: user.name?.fullName,
    title: job.title,
    company: job.name,
    department: job.department,
    employeeNumber: ofType(user.externalIds, 'organization')?.value,
    workPhone: ofType(user.phones, 'work')?.value,
    mobilePhone: ofType(user.phones, 'mobile')?.value,
    streetAddress: place.streetAddress,
    city: place.locality,
    state: place.region,
    postalCode: place.postalCode,
    country: place.countryCode ?? place.country,
    locale: user.languages[0]?.languageCode,
  });
}

/** Asks for direct members only: `includeDerivedMembership` has been reported to drop some. */
export async function readGoogle(
  api: GoogleApi,
  { customer, withGroups }: { customer: string; withGroups: boolean },
  { listing, sample, progress }: Reading,
): Promise<void> {
  for await (const { users } of api.pages('/users', { customer, maxResults: '500' }, usersSchema)) {
    for (const user of users) addUser(listing, user);
    await progress(listing.size);
    if (sample && listing.size) break;
  }
  if (!withGroups) return;
  for await (const { groups } of api.pages('/groups', { customer, maxResults: '200' }, groupsSchema)) {
    await inParallel(sample ? groups.slice(0, 1) : groups, 4, async ({ id, name, email }) => {
      const group = {
        id,
        name: name || email || id,
        aliases: email ? [email] : [],
        members: [] as string[],
        hasEveryone: false,
      };
      const path = `/groups/${encodeURIComponent(id)}/members`;
      for await (const { members } of api.pages(path, { maxResults: '200' }, membersSchema, {
        mayBeGone: true,
      })) {
        for (const member of members) {
          if (member.type === 'CUSTOMER') group.hasEveryone = true;
          else if (member.id) group.members.push(member.id);
        }
        listing.checkRoomFor(group.members.length);
        await progress(listing.size);
        if (sample) break;
      }
      listing.addGroup(group);
    });
    if (sample) break;
  }
}
