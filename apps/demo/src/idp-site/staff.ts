import { randomUUID } from 'node:crypto';

/** The fictional customer. `.example` is reserved (RFC 2606). */
export const CUSTOMER = { name: 'Acme', id: 'acme', domain: 'acme.example' };
export const GROUPS = ['Engineering', 'IT', 'Sales'];

export interface Employee {
  id: string;
  name: string;
  email: string;
  title: string;
  group: string;
  /** What the IdP has last told Kedge over SCIM. */
  state: 'unprovisioned' | 'active' | 'deactivated' | 'deleted';
  /** Kedge's id for them, once SCIM has been answered. */
  scimId?: string;
}

export function nameParts({ name }: Employee): { givenName?: string; familyName?: string } {
  const [givenName, ...others] = name.split(/\s+/);
  return { givenName, familyName: others.join(' ') || undefined };
}

/** The people in the test IdP's directory. */
export class Staff {
  readonly all: Employee[] = [];

  constructor() {
    this.hire('Alice Example', 'Engineer', 'Engineering');
    this.hire('Bob Sample', 'Administrator', 'IT');
    this.hire('Carol Placeholder', 'Account manager', 'Sales');
  }

  find(id: string): Employee | undefined {
    return this.all.find((employee) => employee.id === id);
  }

  hire(name: string, title = 'Analyst', group = 'Sales'): void {
    const stem = /[a-z]+/.exec(name.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase())?.[0] ?? 'person';
    const taken = this.all.some(({ email }) => email.startsWith(`${stem}@`));
    const email = `${stem}${taken ? this.all.length : ''}@${CUSTOMER.domain}`;
    this.all.push({ id: randomUUID(), name, email, title, group, state: 'unprovisioned' });
  }
}
