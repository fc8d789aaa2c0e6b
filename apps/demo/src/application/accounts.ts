import type { KedgeUser } from './kedge-event.js';

/** The application's users, keyed by Kedge's id and never by email. In your application this is a table. */
export class Accounts {
  private readonly rows = new Map<string, { user: KedgeUser; asOf: number }>();

  find(id: string): KedgeUser | undefined {
    return this.rows.get(id)?.user;
  }

  all(): KedgeUser[] {
    return [...this.rows.values()].map(({ user }) => user);
  }

  /** A first sign-in can come before its `user.created`. Any event replaces what the ID token said. */
  addIfMissing(user: KedgeUser): void {
    if (!this.rows.has(user.id)) this.rows.set(user.id, { user, asOf: 0 });
  }

  /** A replayed event arrives after newer ones. A deleted user keeps a row, so that no replay revives them. */
  save(user: KedgeUser, at: string): void {
    const asOf = Date.parse(at);
    if (asOf >= (this.rows.get(user.id)?.asOf ?? 0)) this.rows.set(user.id, { user, asOf });
  }
}
