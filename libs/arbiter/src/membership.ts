import type { Membership, Person } from './person.js';

export const leaveGroup = (person: Person, groupId: string): Person => ({
  ...person,
  memberships: person.memberships.filter(({ id }) => id !== groupId),
});

/** A group write claims nobody, but from now on SCIM has spoken about this person's groups. */
export const joinGroup = (person: Person, group: Membership): Person => ({
  ...person,
  groupedByScim: true,
  memberships: [...leaveGroup(person, group.id).memberships, group],
});
