import fc from 'fast-check';

/** Few names, pins and emails, so that they collide often. */
const name = fc.constantFrom(
  'ann@acme.test',
  'ANN@acme.test',
  'bo@acme.test',
  'cy@acme.test',
  'di@acme.test',
);
const pin = fc.constantFrom(null, 'p1', 'p1', 'p2', 'p3');
const group = fc.constantFrom('admins', 'readers');
const index = fc.nat(20);
const sometimes = <T>(value: fc.Arbitrary<T>) => fc.option(value, { nil: undefined, freq: 2 });

const said = {
  name,
  pin,
  /** Unset: the name. */
  email: fc.oneof(
    { weight: 4, arbitrary: fc.constant(undefined) },
    fc.constantFrom('bo@acme.test', 'new@acme.test'),
  ),
  title: sometimes(fc.constantFrom('Chief', 'Clerk')),
  department: sometimes(fc.constantFrom('Sales', 'Law')),
};
const scimWrite = { ...said, active: fc.constantFrom(true, true, false, undefined) };
const step = <Type extends string, Shape extends object>(
  type: Type,
  shape: { [Key in keyof Shape]: fc.Arbitrary<Shape[Key]> },
) => fc.record(shape).map((values) => ({ type, ...values }));

export const signIn = step('signIn', { ...said, groups: fc.uniqueArray(group) });
export const scimCreate = step('scimCreate', scimWrite);
const scimUpdate = step('scimUpdate', { ...scimWrite, index, rename: fc.constantFrom(false, false, true) });

export const owner = fc.constantFrom('jit', 'scim', 'manual');
const side = fc.constantFrom('scim', 'signIn');
const policy = step('policy', {
  lifecycleOwner: owner,
  titleOwner: side,
  adminsRole: fc.constantFrom('admin', 'owner'),
  /** Days from now. */
  deadline: fc.constantFrom(null, -1, 5),
  dormantDays: fc.constantFrom(null, 10),
});

export const steps = (maxLength: number) =>
  fc.array(
    fc.oneof(
      { weight: 6, arbitrary: signIn },
      { weight: 3, arbitrary: scimCreate },
      { weight: 3, arbitrary: scimUpdate },
      step('scimDelete', { index }),
      step('member', { index, group, member: fc.boolean() }),
      {
        weight: 3,
        arbitrary: step('admin', {
          index,
          other: index,
          name,
          action: fc.constantFrom(
            'suspend',
            'resume',
            'resume',
            'release',
            'override',
            'relink',
            'merge',
            'erase',
            'create',
          ),
        }),
      },
      { weight: 2, arbitrary: step('review', { index, action: index }) },
      step('wait', { days: fc.constantFrom(3, 12) }),
      { weight: 2, arbitrary: policy },
      step('recompute', {}),
    ),
    { maxLength, size: 'max' },
  );

type ValueOf<A> = A extends fc.Arbitrary<infer Value> ? Value : never;
export type Step = ValueOf<ReturnType<typeof steps>>[number];
export type StepOf<Type> = Extract<Step, { type: Type }>;

export const startingPolicy = (lifecycleOwner: string, pins: boolean) => ({
  lifecycleOwner,
  anchor: pins ? { signInPin: 'oid', scimPin: 'externalId' } : {},
  groupRoles: { admins: 'admin', readers: 'viewer' },
});

export const policyOf = (
  { lifecycleOwner, titleOwner, adminsRole, deadline, dormantDays }: StepOf<'policy'>,
  now: Date,
) => ({
  lifecycleOwner,
  fields: { title: titleOwner },
  groupRoles: { admins: adminsRole, readers: 'viewer' },
  unclaimedDeadline: deadline && new Date(now.getTime() + deadline * 86_400_000).toISOString(),
  dormantDays,
});
