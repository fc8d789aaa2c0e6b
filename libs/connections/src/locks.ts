/** Exclusive while a connection changes. Directory writers hold it shared, so none acts on an old policy. */
export const connectionLock = (id: string): string => `connection:${id}`;

/** Held while an organization, its domains or its set of connections change. Taken before any connection's. */
export const organizationLock = (id: string): string => `organization:${id}`;
