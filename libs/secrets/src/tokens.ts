import { hash, randomBytes, timingSafeEqual } from 'node:crypto';

/** 256 random bits behind a prefix that tells people and secret scanners what the token is for. */
export const newToken = (purpose: string): string =>
  `kedge_${purpose}_${randomBytes(32).toString('base64url')}`;

/** Our tokens are random, so a fast hash is as safe to store as a slow one. */
export const hashToken = (token: string): string => hash('sha256', token, 'base64url');

export const sameSecret = (a: string, b: string): boolean =>
  timingSafeEqual(hash('sha256', a, 'buffer'), hash('sha256', b, 'buffer'));
