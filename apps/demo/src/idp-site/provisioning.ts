import type { ScimClient } from './scim-client.js';
import { GROUPS, nameParts, type Employee } from './staff.js';

const SCHEMA = 'urn:ietf:params:scim:schemas:core:2.0';
const SENIOR = 'Senior ';

export type Change = 'provision' | 'retitle' | 'regroup' | 'deactivate' | 'reactivate' | 'delete';

/** The changes that make sense in each state. */
export const CHANGES: Record<Employee['state'], Change[]> = {
  unprovisioned: ['provision'],
  active: ['retitle', 'regroup', 'deactivate', 'delete'],
  deactivated: ['retitle', 'regroup', 'reactivate', 'delete'],
  deleted: ['provision'],
};

/** The IdP's SCIM side. A change counts here only once Kedge has taken it. */
export class Provisioning {
  private readonly groupIds = new Map<string, string | undefined>();
  private queue: Promise<unknown> = Promise.resolve();

  constructor(private readonly scim: ScimClient) {}

  /** One at a time, so that a second click finds the first one's work done and does nothing. */
  push(employee: Employee, change: Change): Promise<void> {
    const pushed = this.queue.then(() =>
      CHANGES[employee.state].includes(change) ? this[change](employee) : undefined,
    );
    this.queue = pushed.catch(() => undefined);
    return pushed;
  }

  private async provision(employee: Employee): Promise<void> {
    const { id, name, email, title, group } = employee;
    employee.scimId = await this.scim.send(name, 'POST', '/Users', {
      schemas: [`${SCHEMA}:User`],
      externalId: id,
      userName: email,
      displayName: name,
      name: nameParts(employee),
      emails: [{ value: email, type: 'work', primary: true }],
      title,
      active: true,
    });
    employee.state = 'active';
    await this.join(employee, group);
  }

  private async retitle(employee: Employee): Promise<void> {
    const { title } = employee;
    const next = title.startsWith(SENIOR) ? title.slice(SENIOR.length) : SENIOR + title;
    await this.replace(employee, 'title', next);
    employee.title = next;
  }

  private async regroup(employee: Employee): Promise<void> {
    const { name, group, scimId } = employee;
    await this.scim.patch(`${name} leaves ${group}`, `/Groups/${this.groupIds.get(group)}`, {
      op: 'remove',
      path: `members[value eq "${scimId}"]`,
    });
    await this.join(employee, GROUPS[(GROUPS.indexOf(group) + 1) % GROUPS.length]!);
  }

  private async deactivate(employee: Employee): Promise<void> {
    await this.replace(employee, 'active', false);
    employee.state = 'deactivated';
  }

  private async reactivate(employee: Employee): Promise<void> {
    await this.replace(employee, 'active', true);
    employee.state = 'active';
  }

  private async delete(employee: Employee): Promise<void> {
    await this.scim.send(employee.name, 'DELETE', `/Users/${employee.scimId}`);
    employee.state = 'deleted';
  }

  private replace({ name, scimId }: Employee, path: string, value: string | boolean): Promise<void> {
    return this.scim.patch(`${name}, ${path}: ${value}`, `/Users/${scimId}`, { op: 'replace', path, value });
  }

  private async join(employee: Employee, group: string): Promise<void> {
    const members = [{ value: employee.scimId }];
    const id = this.groupIds.get(group);
    if (id) {
      const operation = { op: 'add', path: 'members', value: members };
      await this.scim.patch(`${employee.name} joins ${group}`, `/Groups/${id}`, operation);
    } else {
      const body = { schemas: [`${SCHEMA}:Group`], displayName: group, members };
      this.groupIds.set(group, await this.scim.send(group, 'POST', '/Groups', body));
    }
    employee.group = group;
  }
}
