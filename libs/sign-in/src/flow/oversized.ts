import { Injectable } from '@nestjs/common';
import type { Connection } from '#libs/connections';
import { MAX_FORM_BYTES, SAML_REFUSALS } from '#libs/saml';
import type { Answer } from '../browser/answer.js';
import { OVERSIZED_PAGE } from '../pages/refusal.js';
import { Refusals } from '../refusals/refusals.js';
import { Doors } from './doors.js';
import { RateLimits } from './rate-limits.js';

const code = 'response_too_large';
const { meaning: detail, fix } = SAML_REFUSALS[code];
const CHECK = {
  name: 'size',
  ok: false,
  expected: `at most ${MAX_FORM_BYTES} bytes`,
  received: 'more',
  code,
  fix,
};

/** Refuses a form that is too long to be read at all, so that only its URL says whose it is. */
@Injectable()
export class Oversized {
  constructor(
    private readonly doors: Doors,
    private readonly limits: RateLimits,
    private readonly refusals: Refusals,
  ) {}

  /** Nothing if the path is no connection's ACS. Where connections share it, there is no one log to write to. */
  async response(path: string, id = ''): Promise<Answer | undefined> {
    const own = await this.doors.find('saml', id);
    if (own) return this.refuse(own, 'answer');
    const [only, another] = await this.doors.keepingAcsPath(path);
    if (another) return OVERSIZED_PAGE;
    return only && this.refuse(await this.doors.get('saml', only.id), 'answer');
  }

  async logout(id = ''): Promise<Answer> {
    return this.refuse(await this.doors.get('saml', id), 'logout');
  }

  private refuse(connection: Connection, step: 'answer' | 'logout'): Promise<Answer> {
    this.limits.admit(step, connection.id);
    return this.refusals.refuse({
      connection,
      refusal: { code, detail, fix },
      evidence: { checks: [CHECK] },
      flow: step === 'logout' ? step : null,
    });
  }
}
