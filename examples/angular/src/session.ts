import { Injectable, signal } from '@angular/core';

/** The host provides this, and packages inject it. */
@Injectable()
export class Session {
  readonly user = signal('Ada');
}
