import { NativeSelect } from '@mantine/core';
import type { ReactNode } from 'react';
import { Action } from '../ui/action';
import { optionsOf } from '../ui/filters';
import { Secret } from '../ui/values';

const OVERLAPS = { 0: 'Not at all: it has leaked', 1: 'For an hour', 24: 'For a day', 168: 'For a week' };

interface RotateProps<Result> {
  subject: string;
  /** What the secret is called. */
  name: string;
  small?: boolean;
  rotate: (body: { overlapHours: number }) => Promise<{ data?: Result }>;
  secretOf: (result: Result) => string;
}

export function RotateSecret<Result>({ name, rotate, secretOf, ...look }: RotateProps<Result>): ReactNode {
  return (
    <Action
      {...look}
      label="Rotate secret"
      title={`Replace the ${name.toLowerCase()}`}
      run={(form) => rotate({ overlapHours: Number(form.text('overlap')) })}
      reveal={(result) => <Secret label={name} value={secretOf(result)} />}
    >
      <NativeSelect
        name="overlap"
        label="The old secret keeps working"
        description="Time to deploy the new one."
        data={optionsOf(OVERLAPS)}
        defaultValue="24"
      />
    </Action>
  );
}
