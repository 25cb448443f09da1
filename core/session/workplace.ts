import type { LiveGating } from './live-gating.ts';
import type { SampleCache } from './sample-cache.ts';
import type { Session } from './session.ts';

/** An open session, with what reads and gates its samples. */
export interface Workplace {
  session: Session;
  samples: SampleCache;
  gating: LiveGating;
}
