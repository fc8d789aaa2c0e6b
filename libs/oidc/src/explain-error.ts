import { AuthorizationResponseError, ResponseBodyError, WWWAuthenticateChallengeError } from 'openid-client';
import { Failure } from '#libs/failures';
import { failed, type FailedCheck } from './checks.js';
import { describeTime } from './claim-checks.js';
import type { OidcProviderSettings } from './settings.js';

/** The parts of openid-client's nested causes that say what was wrong. Others hold tokens, and stay unread. */
interface Cause {
  message?: string;
  cause?: Cause;
  claim?: string;
  claims?: Record<string, unknown>;
  attribute?: string;
  body?: { issuer?: unknown };
  parameters?: unknown;
}

function causesOf(error: unknown): Cause[] {
  const causes: Cause[] = [];
  for (let cause = error as Cause | undefined; cause && causes.length < 5; cause = cause.cause)
    causes.push(cause);
  return causes;
}

function explainClaim(
  { claim = '', claims = {} }: Cause,
  { issuer, clientId }: OidcProviderSettings,
): FailedCheck {
  const value = claims[claim];
  if (claim === 'iss') return failed('issuer', 'wrong_issuer', issuer, value);
  if (claim === 'aud' || claim === 'azp') return failed('audience', 'wrong_audience', clientId, value);
  if (claim === 'nonce') return failed('nonce', 'request_mismatch', "the request's nonce", 'another nonce');
  if (claim === 'exp') return failed('expiry', 'response_expired', 'in the future', describeTime(value));
  if (claim === 'nbf') return failed('not_before', 'not_yet_valid', 'in the past', describeTime(value));
  return failed('id_token', 'malformed_response', `a valid ${claim} claim`, value);
}

const quote = ({
  error,
  error_description: description,
}: {
  error?: string;
  error_description?: string;
}): string => [error, description].filter(Boolean).join(': ');

/** Turns what openid-client threw during a step into the check that failed. */
export function explainError(
  step: 'discovery' | 'code_exchange',
  error: unknown,
  settings: OidcProviderSettings,
): FailedCheck {
  if (error instanceof AuthorizationResponseError)
    return failed('authorization', 'idp_error', 'a code', quote(error));
  if (error instanceof ResponseBodyError)
    return failed(step, 'code_exchange_failed', 'an ID token', quote(error));
  if (error instanceof WWWAuthenticateChallengeError) {
    const challenge = quote(error.cause[0]?.parameters ?? {});
    return failed(step, 'code_exchange_failed', 'an ID token', challenge || `status ${error.status}`);
  }

  const causes = causesOf(error);
  const aboutClaim = causes.find(({ claim }) => claim);
  if (aboutClaim) return explainClaim(aboutClaim, settings);
  const aboutIssuer = causes.find(({ attribute }) => attribute === 'issuer');
  if (aboutIssuer) return failed('issuer', 'wrong_issuer', settings.issuer, aboutIssuer.body?.issuer);

  const message = causes.findLast((cause) => cause.message)?.message ?? String(error);
  const expected = step === 'discovery' ? `the discovery document of ${settings.issuer}` : 'an ID token';
  const response = causes.find((cause) => cause instanceof Response);
  if (response) return failed(step, 'idp_unreachable', expected, `${message} (status ${response.status})`);
  if (step === 'discovery' || causes.some((cause) => cause instanceof Failure)) {
    return failed(step, 'idp_unreachable', expected, message);
  }
  const callback = causes.find(({ parameters }) => parameters instanceof URLSearchParams)?.parameters;
  if (callback instanceof URLSearchParams && message.includes('"iss"')) {
    return failed('issuer', 'wrong_issuer', settings.issuer, callback.get('iss'));
  }
  if (/signature|verification key|"alg"|JWS/.test(message)) {
    return failed('signature', 'invalid_signature', "by a key in the IdP's key set", message);
  }
  return failed('id_token', 'malformed_response', expected, message);
}
