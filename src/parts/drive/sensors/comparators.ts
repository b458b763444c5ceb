import type { Board } from '../../part.js';
import { States } from '../model/moment.js';
import type { Plant } from '../model/plant.js';
import type { DriveSignal } from '../signals.js';
import { PACE_MARGIN } from './leeway.js';
import type { Leeway } from './leeway.js';
import type { Sensor } from './output.js';

/** It is high once its signal has passed `rise`, and low again once that is below `fall`. */
export interface Comparator {
  readonly rise: number;
  readonly fall: number;
  /** `isHigh` is kept. */
  readonly state: { isHigh: boolean };
  readonly show: () => void;
}

/** All the comparators of one signal, so that an anchor far from every threshold costs one test. */
export class Comparators implements Sensor {
  private readonly all: Comparator[] = [];
  /** While the signal stays within these, none of them changes. */
  private readonly band: { least: number; most: number };

  constructor(
    board: Board,
    private readonly plant: Plant,
    private readonly signal: DriveSignal,
  ) {
    this.band = board.keep({ least: -Infinity, most: Infinity });
  }

  add(comparator: Comparator): void {
    this.all.push(comparator);
    this.findBand();
  }

  predict(now: number): number {
    const { plant, signal, band } = this;
    const { span } = plant.state;
    const value = signal.read(plant, plant.anchor);
    const reach = span === States.Never ? 0 : PACE_MARGIN * signal.pace(plant) * span * plant.secondsPerState;
    return value - reach >= band.least && value + reach <= band.most ? States.Never : this.search(now, span);
  }

  update(now: number): void {
    const value = this.signal.read(this.plant, this.plant.look(now));
    const turned = this.all.filter(({ rise, fall, state }) => (state.isHigh ? value < fall : value > rise));
    for (const { state } of turned) state.isHigh = !state.isHigh;
    this.findBand();
    for (const { show } of turned) show();
  }

  narrow(leeway: Leeway): void {
    const { plant, signal, band } = this;
    if (signal.follows === undefined) leeway.close();
    else {
      const value = signal.read(plant, plant.anchor);
      leeway.narrow(signal.follows, Math.min(value - band.least, band.most - value));
    }
  }

  private findBand(): void {
    const { band } = this;
    band.least = -Infinity;
    band.most = Infinity;
    for (const { rise, fall, state } of this.all) {
      if (state.isHigh) band.least = Math.max(band.least, fall);
      else band.most = Math.min(band.most, rise);
    }
  }

  /** The first state outside the band, by bisection. A step is too short for a signal to leave and come back. */
  private search(now: number, until: number): number {
    if (this.isOutside(now)) return now;
    if (until === States.Never || !this.isOutside(until)) return States.Never;
    let [inside, outside] = [now, until];
    while (outside - inside > 1) {
      const middle = (inside + outside) >> 1;
      if (this.isOutside(middle)) outside = middle;
      else inside = middle;
    }
    return outside;
  }

  private isOutside(time: number): boolean {
    const value = this.signal.read(this.plant, this.plant.look(time));
    return value < this.band.least || value > this.band.most;
  }
}
