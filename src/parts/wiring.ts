/** Joins parts to pins, and tells when two of them fight over one. */
import type { Machine } from '../chip/machine.js';
import { levelsOf } from '../chip/pins/pin.js';
import { Drive } from '../chip/pins/pins.js';
import type { Pin } from '../chip/pins/pins.js';
import { holdLevels } from '../chip/pins/timetable.js';
import type { Timetable } from '../chip/pins/timetable.js';
import { InputError } from '../support/input-error.js';
import { pickByName } from '../support/names.js';
import { Deferred } from './deferred.js';
import type { AnalogWire, Level, Wire } from './part.js';
import type { PartSpec } from './spec.js';
import type { Forecast } from './stock-board.js';

interface Driver {
  readonly part: string;
  readonly state: { drive: Drive };
}

/** Wraps what a part hands over to be called later. */
export type Guard = <Args extends unknown[]>(call: (...args: Args) => void) => (...args: Args) => void;

function levelOf(level: unknown): Drive {
  if (level === 0 || level === 1) return level;
  if (level === 'z') return Drive.Float;
  throw new InputError(`${String(level)} is no level; give 0, 1 or 'z'`);
}

/** Gives each part its own pins. The key `wire` makes one of them another name for some other pin. */
export function declarePins({ pins }: Machine, specs: readonly PartSpec[]): void {
  const joins = new Map<string, { readonly to: string; readonly at: (join: () => void) => void }>();
  for (const spec of specs) {
    const own = spec.type.pins ?? {};
    for (const [typed, to] of Object.entries(spec.wire)) {
      const at = (join: () => void): void => spec.at(['wire', typed], join);
      at(() => joins.set(`${spec.name}.${pickByName('pin', typed, Object.keys(own), String)}`, { to, at }));
    }
    for (const [name, rest] of Object.entries(own)) {
      if (!joins.has(`${spec.name}.${name}`)) pins.add(`${spec.name}.${name}`, rest);
    }
  }
  while (joins.size > 0) {
    // If none can be made, the first one's partner is unknown, or they go round in a circle.
    const [name, { to, at }] = [...joins].find(([, join]) => pins.find(join.to)) ?? [...joins][0];
    at(() => pins.alias(name, pins.get(to)));
    joins.delete(name);
  }
}

export class Wiring {
  readonly deferred: Deferred;
  private readonly drivers = new Map<Pin, Driver[]>();

  constructor(private readonly machine: Machine) {
    this.deferred = new Deferred(machine);
  }

  wire(part: string, pin: Pin, guard: Guard, onlyInCreate: (what: string) => void): Wire {
    const state = this.machine.keep({ drive: Drive.Float });
    this.driversOf(pin).push({ part, state });
    return {
      name: pin.name,
      get level() {
        return pin.level;
      },
      get others() {
        return pin.drivenWithout(state.drive);
      },
      drive(level) {
        const [before, drive] = [state.drive, levelOf(level)];
        state.drive = drive;
        if (drive !== before) pin.driveFromPart(before, drive);
      },
      pull(level) {
        onlyInCreate('pull');
        pin.pull(levelOf(level) as Level);
      },
      onEdge: (listener) => {
        onlyInCreate('onEdge');
        const guarded = guard(listener);
        const calls = [() => guarded(0), () => guarded(1)];
        pin.changed.subscribe((level) => this.deferred.add(calls[level]));
      },
      onDrive: (listener) => {
        onlyInCreate('onDrive');
        const guarded = guard(listener);
        pin.redriven.subscribe(() => this.deferred.add(guarded));
      },
      onEdgeAtOnce(listener) {
        onlyInCreate('onEdgeAtOnce');
        pin.changed.subscribe(guard(listener));
      },
    };
  }

  /** Only the waveform generator knows its edges beforehand. Any other edge outdates the timetable. */
  forecast(wires: readonly Wire[], timetable: Timetable, outdated: () => void): Forecast {
    const { machine } = this;
    const pins = wires.map(({ name }) => machine.pins.get(name));
    const driver = pins[0].lazyDriver;
    if (driver && pins.every(({ lazyDriver }) => lazyDriver === driver)) {
      driver.replanned.subscribe(outdated);
      return { bits: pins.map((pin) => driver.pins.indexOf(pin)), tell: driver.forecaster(timetable) };
    }
    for (const pin of pins) pin.changed.subscribe(outdated);
    return {
      bits: pins.map((_, bit) => bit),
      tell: () => holdLevels(timetable, machine.now, levelsOf(pins)),
    };
  }

  analog(part: string, name: string, guard: (volts: () => number) => () => number): AnalogWire {
    const { pins } = this.machine;
    const channel = pins.channel(name);
    pins.claim(channel, part);
    const finite = (volts: number): number => {
      if (Number.isFinite(volts)) return volts;
      throw new InputError(`${volts} is no number of volts`);
    };
    return {
      name: `ACH${channel}`,
      set: (volts) => pins.setVolts(channel, finite(volts)),
      follow: (volts) =>
        pins.follow(
          channel,
          guard(() => finite(volts())),
        ),
    };
  }

  private driversOf(pin: Pin): Driver[] {
    let drivers = this.drivers.get(pin);
    if (!drivers) {
      this.drivers.set(pin, (drivers = []));
      // One driver may take over from another within a state, which is no fight.
      pin.fought.subscribe(() => this.deferred.add(() => pin.isFought && this.warnOfFight(pin)));
    }
    return drivers;
  }

  private warnOfFight(pin: Pin): void {
    const side = (level: Level): string =>
      [
        ...(pin.chipDrive === level ? ['the chip'] : []),
        ...(pin.boardLevel === level ? ['a pin setting'] : []),
        ...this.driversOf(pin).flatMap(({ part, state }) => (state.drive === level ? part : [])),
      ].join(' and ');
    const describe = (): string =>
      `a fight over ${pin.name}: driven high by ${side(1)}, and low by ${side(0)}`;
    this.machine.reporter.warn(`fight ${pin.name}`, describe, 0, this.deferred.pc);
  }
}
