import type { ComponentProps, ReactNode } from 'react';
import { ApiError } from '../api/client';
import { Loaded } from '../ui/loaded';
import { NotFoundPage } from './dead-ends';

/** For the record that a whole page is about. */
export function LoadedPage<Data>(props: ComponentProps<typeof Loaded<Data>>): ReactNode {
  const { error } = props.query;
  return error instanceof ApiError && error.status === 404 ? <NotFoundPage /> : <Loaded {...props} />;
}
