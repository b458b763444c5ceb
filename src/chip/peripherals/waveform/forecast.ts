/** Writes down the gate edges that the waveform generator has planned, for a motor to work through by itself. */
import { levelsOf } from '../../pins/pin.js';
import { Edge, holdLevels } from '../../pins/timetable.js';
import type { Timetable } from '../../pins/timetable.js';
import type { Scheduler } from '../../scheduler.js';
import { Side } from './phase-driver.js';
import type { Plan } from './plan.js';
import type { Port6 } from './port6.js';

/** Longer than any carrier period. */
const LONGEST_PLAN = 1 << 20;
/** A pin may still have to come on, and then each edge of the compare signal turns one off and the other on. */
const SLOTS_PER_PHASE = 5;

/** From 0 to `most`. */
function within(states: number, most: number): number {
  return states <= 0 ? 0 : states < most ? states | 0 : most;
}

/** It runs in every carrier period, and is a closure so that V8 can compile the arrays in as constants. */
export function forecaster(scheduler: Scheduler, port: Port6, plan: Plan, timetable: Timetable): () => void {
  const { phases } = plan;
  const { edges } = timetable;
  /** Each edge that a period can have has its slot. Their order mostly stays, which makes sorting them cheap. */
  const slots = new Int32Array(Edge.Room);
  const order = slots.map((_, slot) => slot);

  function sort(): void {
    let latest = 0;
    for (let next = 0; next < Edge.Most; next++) {
      const slot = order[next];
      const edge = slots[slot & (Edge.Room - 1)];
      let at = next;
      if (edge >= latest) latest = edge;
      else {
        for (; at > 0 && edges[at - 1] > edge; at--) {
          edges[at] = edges[at - 1];
          order[at] = order[at - 1];
        }
        order[at] = slot;
      }
      edges[at] = edge;
    }
  }

  return function foretell() {
    const { now, clocked } = scheduler;
    if (!port.carriesWaveform) {
      holdLevels(timetable, now, levelsOf(port.phasePins));
      return;
    }
    const { deadTime, endsAt } = plan;
    const last = within(endsAt - clocked, LONGEST_PLAN);
    let waveform = 0;
    for (let phase = 0; phase < phases.length; phase++) {
      const negative = 2 * phase;
      const positive = negative + 1;
      const first = SLOTS_PER_PHASE * phase;
      const sides = port.generated >> negative;
      const { state } = phases[phase];
      waveform |= phases[phase].outputsAt(clocked, deadTime) << negative;
      const live = within(state.liveAt - clocked, last);
      const rises = within(state.risesAt - clocked, last);
      const falls = within(state.fallsAt - clocked, last);

      // The pulse of the present side, the positive one that follows a rise, and the negative one after a fall.
      const pin = state.side === Side.Positive ? positive : negative;
      const off = rises < falls ? rises : falls;
      const isPulse = (sides & state.side) !== 0 && live < off;
      slots[first] = isPulse && live > 0 ? (live << Edge.TimeShift) | Edge.TurnsOn | pin : Edge.None;
      slots[first + 1] = isPulse && off < last ? (off << Edge.TimeShift) | pin : Edge.None;
      const rose = rises + deadTime;
      const isHigh = (sides & Side.Positive) !== 0 && rose < falls;
      slots[first + 2] = isHigh ? (rose << Edge.TimeShift) | Edge.TurnsOn | positive : Edge.None;
      slots[first + 3] = isHigh && falls < last ? (falls << Edge.TimeShift) | positive : Edge.None;
      const fell = falls + deadTime;
      const isLow = (sides & Side.Negative) !== 0 && fell < last;
      slots[first + 4] = isLow ? (fell << Edge.TimeShift) | Edge.TurnsOn | negative : Edge.None;
    }
    holdLevels(timetable, now, port.levelsFor(waveform));
    if (!scheduler.clockRuns) return;
    timetable.endsAt = now + (endsAt - clocked);
    sort();
  };
}
