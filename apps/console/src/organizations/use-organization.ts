import { useOutletContext } from 'react-router';
import type { Organization } from '../api/types';

/** The organization whose tab this is. */
export const useOrganization = (): Organization => useOutletContext<Organization>();
