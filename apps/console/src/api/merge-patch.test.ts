import fc from 'fast-check';
import { mergePatch } from '#libs/api';
import { patchBetween } from './merge-patch';

test('names only what differs, and removes with null', () => {
  const before = { owner: 'jit', roles: { a: 'admin', b: 'viewer' }, required: ['email'], days: 30 };
  const after = {
    owner: 'jit',
    roles: { a: 'admin', constructor: 'owner' },
    required: ['email'],
    days: null,
  };
  expect(patchBetween(before, after)).toStrictEqual({ roles: { b: null, constructor: 'owner' }, days: null });
});

test('gives the server a patch that turns one object into the other', () => {
  const key = fc.constantFrom('a', 'b', 'c', 'toString');
  const leaf = fc.oneof(key, fc.nat(2), fc.array(key, { maxLength: 2 }));
  const object = fc.dictionary(key, fc.oneof(leaf, fc.dictionary(key, leaf)));
  fc.assert(
    fc.property(
      object,
      object,
      (before, after) => void expect(mergePatch(before, patchBetween(before, after))).toEqual(after),
    ),
    { seed: 1 },
  );
});
