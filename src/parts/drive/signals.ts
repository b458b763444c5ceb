/** What sensors measure and debuggers show. They are classes so that V8 can inline them at every gate edge. */
import { busCurrent, phaseCurrent } from './model/equations.js';
import type { Plant } from './model/plant.js';
import type { Point } from './model/point.js';
import { SIN_60 } from './model/vectors.js';
import { CURRENT, SPEED, TORQUE, VOLTAGE } from './settings/units.js';
import type { Dimension } from './settings/units.js';

export abstract class DriveSignal {
  /** What it changes no faster than, if there is such a thing. */
  readonly follows: 'current' | 'bus' | 'speed' | undefined = undefined;

  /** It is shown in `unit`. `leg` is for a signal of one phase. */
  constructor(
    readonly about: string,
    readonly dimension: Dimension,
    readonly unit: string,
    protected readonly leg: number = 0,
  ) {}

  /** In SI units. */
  abstract read(plant: Plant, point: Point): number;

  /** The most that it changes in a second at the anchor. This holds for one that is linear, or a norm. */
  pace(plant: Plant): number {
    return Math.abs(this.read(plant, plant.slopes));
  }
}

class Speed extends DriveSignal {
  override readonly follows = 'speed';

  read(_plant: Plant, point: Point): number {
    return point.speed;
  }
}

class Torque extends DriveSignal {
  read(plant: Plant, point: Point): number {
    return plant.evaluated(point).motor.torque;
  }

  override pace(): number {
    return Infinity;
  }
}

class PhaseCurrent extends DriveSignal {
  override readonly follows = 'current';

  read(plant: Plant, point: Point): number {
    return (plant.mode.floating >> this.leg) & 1 ? 0 : phaseCurrent(point, this.leg);
  }
}

class PeakCurrent extends DriveSignal {
  override readonly follows = 'current';

  read(_plant: Plant, point: Point): number {
    const first = Math.abs(point.currentX);
    const others = first / 2 + SIN_60 * Math.abs(point.currentY);
    return first > others ? first : others;
  }
}

class BusVoltage extends DriveSignal {
  override readonly follows = 'bus';

  read(_plant: Plant, point: Point): number {
    return point.bus;
  }
}

class BusCurrent extends DriveSignal {
  read(plant: Plant, point: Point): number {
    return busCurrent(point, plant.mode.high);
  }
}

class Terminal extends DriveSignal {
  read(plant: Plant, point: Point): number {
    return plant.evaluated(point).terminal(point, this.leg);
  }

  override pace({ mode, slopes }: Plant): number {
    return (mode.floating >> this.leg) & 1 ? Infinity : Math.abs(slopes.bus);
  }
}

const current = (phase: number): DriveSignal =>
  new PhaseCurrent(`Phase ${phase}'s current, into the motor`, CURRENT, 'A', phase - 1);
const terminal = (phase: number): DriveSignal =>
  new Terminal(`The motor's terminal ${phase}, above the link's lower rail`, VOLTAGE, 'V', phase - 1);

export const SIGNALS = {
  speed: new Speed("The shaft's speed; positive when the phases run 1, 2, 3", SPEED, 'rpm'),
  torque: new Torque("The motor's electromagnetic torque", TORQUE, 'Nm'),
  current1: current(1),
  current2: current(2),
  current3: current(3),
  currentPeak: new PeakCurrent('The largest magnitude of the three currents', CURRENT, 'A'),
  busVoltage: new BusVoltage('The DC link', VOLTAGE, 'V'),
  busCurrent: new BusCurrent('What the bridge draws from the link, as a shunt shows it', CURRENT, 'A'),
  terminal1: terminal(1),
  terminal2: terminal(2),
  terminal3: terminal(3),
};

export const SIGNAL_NAMES = Object.keys(SIGNALS) as (keyof typeof SIGNALS)[];
