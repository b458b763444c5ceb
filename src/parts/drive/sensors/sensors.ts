/** The key `sensors`: wires each kind to the plant and to its pins. */
import type { Board } from '../../part.js';
import type { Course } from '../course.js';
import type { Inverter } from '../inverter.js';
import type { Plant } from '../model/plant.js';
import { PHASES } from '../model/vectors.js';
import type { Entry } from '../settings/entry.js';
import { ANGLE, VOLTAGE, voltsPer } from '../settings/units.js';
import { SIGNALS, SIGNAL_NAMES } from '../signals.js';
import type { DriveSignal } from '../signals.js';
import { Comparators } from './comparators.js';
import type { Comparator } from './comparators.js';
import { PinOutput } from './output.js';
import type { Output, Sensor } from './output.js';
import { PositionSensor } from './position.js';

const MOST_LINES = 1 << 16;
const COUNTS_PER_LINE = 4;
const HALL_SECTORS = 6;

function modulo(value: number, period: number): number {
  return value - period * Math.floor(value / period);
}

export class Sensors {
  readonly all: Sensor[] = [];
  readonly outputs: Output[] = [];
  private readonly plant: Plant;
  private readonly bySignal = new Map<DriveSignal, Comparators>();

  constructor(
    private readonly board: Board,
    entry: Entry,
    private readonly course: Course,
    private readonly inverter: Inverter,
  ) {
    this.plant = course.plant;
    const { analog, encoder, hall, trips } = entry.keys('analog', 'encoder', 'hall', 'trips');
    for (const [channel, sensor] of analog.entries()) this.addAnalog(channel, sensor);
    if (encoder.given) this.addEncoder(encoder);
    if (hall.given) this.addHalls(hall);
    this.addTrips(trips.items());
  }

  private addAnalog(channel: string, entry: Entry): void {
    const { board, course, plant } = this;
    const keys = entry.keys('signal', 'gain', 'offset');
    const signal = SIGNALS[keys.signal.word('signal', SIGNAL_NAMES)];
    const gain = keys.gain.signed(voltsPer(signal.dimension, 'gain for this signal', `10mV/${signal.unit}`));
    if (gain === 0) keys.gain.refuse('the gain cannot be 0');
    const offset = keys.offset.given?.signed(VOLTAGE) ?? 0;
    const wire = entry.check(() => board.analog(channel));
    const level = new PinOutput(board, board.pin(wire.name), []);
    const state = board.keep({ held: 0 });
    const volts = (): number => {
      if (level.stuck) return state.held;
      return Math.max(0, Math.min(board.vref, offset + gain * signal.read(plant, course.look())));
    };
    wire.follow(volts);
    this.claim(entry, {
      pin: level.pin,
      names: [wire.name],
      get stuck() {
        return level.stuck;
      },
      stick(stuck) {
        state.held = volts();
        level.stick(stuck);
      },
    });
    // An analog input is a port pin too, which reads high from half of VREF.
    const threshold = (board.vref / 2 - offset) / gain;
    const half = this.compare(signal, threshold, threshold, () => level.set(half.state.isHigh === gain > 0));
    half.show();
  }

  private addEncoder(entry: Entry): void {
    const keys = entry.keys('lines', 'a', 'b', 'index');
    const counts = COUNTS_PER_LINE * keys.lines.count(MOST_LINES);
    const a = this.output(keys.a, 'encoder');
    const b = keys.b.given && this.output(keys.b, 'encoder');
    const { pin, active } = keys.index.isSingle
      ? { pin: keys.index, active: undefined }
      : keys.index.keys('pin', 'active');
    const index = keys.index.given && this.output(pin, 'encoder');
    const isActiveHigh = active?.given?.level() !== 0;
    // The index's count is centred on angle 0, so that a shaft which starts there is on no edge.
    this.addPosition(counts, 0.5, (count) => {
      a.set(((count + 1) & 2) !== 0);
      b?.set((count & 2) !== 0);
      index?.set((modulo(count, counts) === 0) === isActiveHigh);
    });
  }

  private addHalls(entry: Entry): void {
    const { pins, offset } = entry.keys('pins', 'offset');
    const outputs = pins.items(PHASES).map((pin) => this.output(pin, 'hall'));
    const shift = 0.5 - HALL_SECTORS * (offset.given?.signed(ANGLE) ?? 0);
    this.addPosition(HALL_SECTORS * this.plant.spec.motor.polePairs, shift, (sector) => {
      outputs.forEach((output, phase) =>
        output.set(modulo(sector - 2 * phase, HALL_SECTORS) < HALL_SECTORS / 2),
      );
    });
  }

  private addTrips(entries: readonly Entry[]): void {
    const lines = new Map<string, { output: PinOutput; level: number; trips: (() => boolean)[] }>();
    for (const entry of entries) {
      const keys = entry.keys('signal', 'above', 'below', 'release', 'pin', 'active');
      const signal = SIGNALS[keys.signal.word('signal', SIGNAL_NAMES)];
      const isAbove = keys.above.given !== undefined;
      if (isAbove === (keys.below.given !== undefined)) entry.refuse('give either above or below');
      const limit = (isAbove ? keys.above : keys.below).signed(signal.dimension);
      const release = keys.release.given?.signed(signal.dimension) ?? limit;
      if (isAbove ? release > limit : release < limit)
        keys.release.refuse(`it must lie ${isAbove ? 'below' : 'above'} the limit`);

      const level = keys.active.or('high').level();
      const { name } = keys.pin.pin();
      const line = lines.get(name) ?? { output: this.output(keys.pin, 'trips'), level, trips: [] };
      lines.set(name, line);
      if (line.level !== level) keys.active.refuse('trips that share a pin must have the same active level');
      const show = (): void => line.output.set(line.trips.some((isTripped) => isTripped()) === (level === 1));
      const { state } = this.compare(
        signal,
        Math.max(limit, release),
        Math.min(limit, release),
        show,
        !isAbove,
      );
      line.trips.push(() => state.isHigh === isAbove);
      show();
    }
  }

  private addPosition(sectors: number, offset: number, show: (sector: number) => void): void {
    this.all.push(new PositionSensor(this.board, this.plant, sectors, offset, show));
  }

  /** A signal that starts between the two thresholds gives `startsHigh`. */
  private compare(
    signal: DriveSignal,
    rise: number,
    fall: number,
    show: () => void,
    startsHigh: boolean = false,
  ): Comparator {
    const { board, plant } = this;
    let comparators = this.bySignal.get(signal);
    if (!comparators) {
      this.bySignal.set(signal, (comparators = new Comparators(board, plant, signal)));
      this.all.push(comparators);
    }
    const value = signal.read(plant, plant.anchor);
    const comparator = {
      rise,
      fall,
      show,
      state: board.keep({ isHigh: startsHigh ? value >= fall : value > rise }),
    };
    comparators.add(comparator);
    return comparator;
  }

  private output(entry: Entry, group: string): PinOutput {
    const wire = entry.pin();
    const output = new PinOutput(this.board, wire, [entry.read(String), group]);
    this.claim(entry, output);
    // A comparator may work the brake by itself, and then finds that gate's resistor.
    if (wire.others !== 'z' && wire.name !== this.inverter.brakeGate?.name)
      entry.refuse(`${wire.name} is driven already, under "pins" or by another part`);
    return output;
  }

  private claim(entry: Entry, output: Output): void {
    if (this.inverter.gates.some(({ name }) => name === output.pin))
      entry.refuse(`${output.pin} already drives a gate`);
    if (this.outputs.some(({ pin }) => pin === output.pin))
      entry.refuse(`${output.pin} already has a sensor`);
    this.outputs.push(output);
  }
}
