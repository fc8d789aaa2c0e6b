import { Injectable } from '@nestjs/common';

/** The one place where the directory reads the time. */
@Injectable()
export class Clock {
  now(): Date {
    return new Date();
  }
}
