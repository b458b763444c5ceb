import type { PhaseDriver } from './phase-driver.js';

/** What the waveform generator will put out, as far as it has planned. */
export interface Plan {
  /** The plan holds until just before this. */
  readonly endsAt: number;
  readonly phases: readonly PhaseDriver[];
  readonly deadTime: number;
  /** Brings the phases up to `now`, and returns their active outputs as bits of port 6. */
  waveformAt(now: number): number;
  nextChange(now: number): number;
}
