import { Signal } from '../../../support/signal.js';
import type { Core } from '../../core.js';
import { levelsOf } from '../../pins/pin.js';
import type { LazyDriver, Pin } from '../../pins/pin.js';
import { holdLevels } from '../../pins/timetable.js';
import type { Timetable } from '../../pins/timetable.js';
import type { Alarm, Scheduler } from '../../scheduler.js';
import { EdgeList } from './edge-list.js';
import type { Port6 } from './port6.js';

/** What the waveform generator will put out, as far as it has planned. */
export interface Plan {
  /** The plan holds until just before this. */
  readonly endsAt: number;
  /** Brings the phases up to `now`, and returns their active outputs as bits of port 6. */
  waveformAt(now: number): number;
  nextChange(now: number): number;
  /** Fills an EdgeList's slots with the edges that come after `now`, on a set of pins. */
  listEdges(now: number, pins: number, slots: number[]): void;
}

/**
 * Puts the waveform on port 6. An edge is worth an alarm only if someone hears it; else the pins follow when asked.
 * A motor does not listen, but takes each period's timetable.
 */
export class GateEdges implements LazyDriver {
  readonly pins: readonly Pin[];
  readonly replanned = new Signal();
  private readonly scheduler: Scheduler;
  private readonly alarm: Alarm;
  private readonly list = new EdgeList();
  private heard: boolean;
  /** The pins are right until then. */
  private staleAt: number = Infinity;

  constructor(
    { scheduler, keeper }: Core,
    private readonly port: Port6,
    private readonly plan: Plan,
  ) {
    this.scheduler = scheduler;
    this.alarm = scheduler.derivedAlarm(() => this.show(scheduler.clocked));
    this.heard = port.isHeard;
    this.pins = port.phasePins;
    for (const pin of this.pins) pin.lazyDriver = this;
    scheduler.clockTurned.subscribe(() => this.replanned.emit());
    keeper.saving.subscribe(() => {
      plan.waveformAt(scheduler.clocked);
      this.refresh();
    });
    keeper.restored.subscribe(() => {
      this.heard = port.isHeard;
      this.show(scheduler.clocked);
    });
  }

  /** After the plan, or what port 6 lets through of it, has changed. */
  replan(now: number): void {
    if (this.heard) this.show(now);
    else this.staleAt = now;
    this.replanned.emit();
  }

  foretell(timetable: Timetable): void {
    const { port, plan, scheduler } = this;
    const { now, clocked } = scheduler;
    if (!port.carriesWaveform) {
      holdLevels(timetable, now, levelsOf(this.pins));
      return;
    }
    holdLevels(timetable, now, port.levelsFor(plan.waveformAt(clocked)));
    if (!scheduler.clockRuns) return;
    timetable.endsAt = now + (plan.endsAt - clocked);
    plan.listEdges(clocked, port.generated, this.list.slots);
    this.list.sortInto(timetable.edges);
  }

  othersChanged(): void {
    this.listenersChanged();
    // A waveform is driven strongly, and wins against any.
    if (!this.port.carriesWaveform) this.replanned.emit();
  }

  refresh(): void {
    const time = Math.min(this.scheduler.settled, this.plan.endsAt - 1);
    if (this.staleAt <= time && (!this.heard || time === this.scheduler.clocked)) this.show(time);
  }

  listenersChanged(): void {
    this.heard = this.port.isHeard;
    this.alarm.at(this.heard ? this.staleAt : Infinity);
  }

  private show(now: number): void {
    const { port, plan } = this;
    // A listener may look at the pins while they change.
    this.staleAt = Infinity;
    if (port.carriesWaveform) {
      port.show(plan.waveformAt(now));
      this.staleAt = plan.nextChange(now);
    }
    if (this.heard) this.alarm.at(this.staleAt);
  }
}
