import { useOutletContext } from 'react-router';
import { api, at } from '../api/client';
import { useRead } from '../api/reads';
import type { Connection, ConnectionPatch, Schemas } from '../api/types';

/** The connection whose tab this is. */
export const useConnection = (): Connection => useOutletContext<Connection>();

export const patchConnection = (id: string, body: ConnectionPatch): Promise<{ data?: Connection }> =>
  api.PATCH('/connections/{id}', { ...at(id), body });

export function usePreset(id: Connection['preset']): Schemas['Preset'] | undefined {
  return useRead('/presets', {}, { staleTime: Infinity }).data?.data.find((preset) => preset.id === id);
}

/** The IdP as a sentence names it. */
export function useIdpName({ preset }: Connection): string {
  const name = usePreset(preset)?.name;
  return preset === 'generic' || !name ? 'your IdP' : name;
}
