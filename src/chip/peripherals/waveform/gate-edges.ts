import { Signal } from '../../../support/signal.js';
import type { Core } from '../../core.js';
import type { LazyDriver, Pin } from '../../pins/pin.js';
import type { Timetable } from '../../pins/timetable.js';
import type { Alarm, Scheduler } from '../../scheduler.js';
import { forecaster } from './forecast.js';
import type { Plan } from './plan.js';
import type { Port6 } from './port6.js';

/**
 * Puts the waveform on port 6. An edge is worth an alarm only if someone hears it; else the pins follow when asked.
 * A motor does not listen, but takes each period's timetable.
 */
export class GateEdges implements LazyDriver {
  readonly pins: readonly Pin[];
  readonly replanned = new Signal();
  private readonly scheduler: Scheduler;
  private readonly alarm: Alarm;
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

  forecaster(timetable: Timetable): () => void {
    return forecaster(this.scheduler, this.port, this.plan, timetable);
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
