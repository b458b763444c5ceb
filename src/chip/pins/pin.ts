import type { Signal } from '../../support/signal.js';
import { NoticedSignal } from '../noticed-signal.js';
import type { BoardLevel, Level, PinDeclaration } from './declarations.js';
import type { Timetable } from './timetable.js';

/** What the chip does to a pin. The strong drives equal their levels. */
export const enum Drive {
  Low = 0,
  High = 1,
  WeakLow = 2,
  WeakHigh = 3,
  Float = 4,
}

export const enum Cell {
  Level,
  Chip,
  Board,
  /** How many parts drive it low, and how many high. */
  PartsLow,
  PartsHigh,
  Count,
}

/** A unit that makes a pin's edges one by one only while someone listens to them. */
export interface LazyDriver {
  /** By their bits in a timetable. */
  readonly pins: readonly Pin[];
  /** Every timetable is out of date. */
  readonly replanned: Signal;
  /** Returns a function that writes down what the pins will do from then on. */
  forecaster(timetable: Timetable): () => void;
  /** Brings its pins up to date. */
  refresh(): void;
  listenersChanged(): void;
  /** The board or a part has changed what it does to one of them. */
  othersChanged(): void;
}

/** A bit for each pin. */
export function levelsOf(pins: readonly Pin[]): number {
  return pins.reduce((levels, { level }, bit) => levels | (level << bit), 0);
}

/**
 * One pin, as a signal. The chip's strong drive beats the board's and the parts', of which low wins. Those beat a
 * part's resistor, and that beats the chip's weak drive.
 */
export class Pin {
  readonly name: string;
  readonly aliases: readonly string[];
  /** Emits the new level; the scheduler's `now` is the state of the edge. */
  readonly changed: Signal<Level> = this.signal();
  /** Someone has changed their drive, whether or not the level follows. */
  readonly redriven: Signal = this.signal();
  /** A part is among drivers that now disagree. */
  readonly fought: Signal = this.signal();
  lazyDriver: LazyDriver | undefined = undefined;
  private readonly rest: Level;
  private resistor: Level | undefined = undefined;

  constructor(
    { name, aliases, rest }: PinDeclaration,
    private readonly cells: Uint8Array,
    private readonly first: number,
  ) {
    this.name = name;
    this.aliases = aliases;
    this.rest = rest;
    cells.set([rest, Drive.Float, Drive.Float], first);
  }

  get isHeard(): boolean {
    return (
      this.changed.observed || this.redriven.observed || (this.fought.observed && this.partsLevel !== 'z')
    );
  }

  get level(): Level {
    this.lazyDriver?.refresh();
    return this.cells[this.first + Cell.Level] as Level;
  }

  get chipDrive(): Drive {
    this.lazyDriver?.refresh();
    return this.cells[this.first + Cell.Chip];
  }

  get boardLevel(): BoardLevel {
    const drive = this.cells[this.first + Cell.Board];
    return drive === Drive.Float ? 'z' : (drive as Level);
  }

  /** The level that parts drive it to. */
  get partsLevel(): BoardLevel {
    if (this.cells[this.first + Cell.PartsLow] > 0) return 0;
    return this.cells[this.first + Cell.PartsHigh] > 0 ? 1 : 'z';
  }

  get isPulled(): boolean {
    return this.resistor !== undefined;
  }

  get isFought(): boolean {
    return this.partsLevel !== 'z' && this.driversAt(Drive.Low) > 0 && this.driversAt(Drive.High) > 0;
  }

  /** What the strong drivers and the parts' resistors make of it, leaving out one part's drive. */
  drivenWithout(own: Drive): BoardLevel {
    if (this.chipDrive <= Drive.High) return this.chipDrive as Level;
    if (this.driversAt(Drive.Low) > Number(own === Drive.Low)) return 0;
    return this.driversAt(Drive.High) > Number(own === Drive.High) ? 1 : (this.resistor ?? 'z');
  }

  /** One part changes its drive, which is strong or none. The part remembers what it was. */
  driveFromPart(from: Drive, to: Drive): void {
    this.lazyDriver?.refresh();
    if (from !== Drive.Float) this.cells[this.first + Cell.PartsLow + from]--;
    if (to !== Drive.Float) this.cells[this.first + Cell.PartsLow + to]++;
    this.resolveForOthers();
  }

  /** Wiring, and so no part of the state. */
  pull(level: Level): void {
    this.resistor = level;
    this.resolveForOthers();
  }

  /** The chip's side. */
  drive(drive: Drive): void {
    if (this.cells[this.first + Cell.Chip] === drive) return;
    this.cells[this.first + Cell.Chip] = drive;
    this.resolve();
  }

  /** The board's side, for devices whose state is kept. Anything else goes through `Machine.apply`. */
  driveFromBoard(level: BoardLevel): void {
    this.cells[this.first + Cell.Board] = level === 'z' ? Drive.Float : level;
    this.resolveForOthers();
  }

  private signal<Value>(): Signal<Value> {
    return new NoticedSignal(
      () => this.lazyDriver?.refresh(),
      () => this.lazyDriver?.listenersChanged(),
    );
  }

  private driversAt(drive: Drive.Low | Drive.High): number {
    const { cells, first } = this;
    return (
      Number(this.chipDrive === drive) +
      Number(cells[first + Cell.Board] === drive) +
      cells[first + Cell.PartsLow + drive]
    );
  }

  private releasedLevel(chip: Drive): Level {
    const driven = this.drivenWithout(Drive.Float);
    if (driven !== 'z') return driven;
    return chip === Drive.Float ? this.rest : ((chip & 1) as Level);
  }

  private resolveForOthers(): void {
    this.resolve();
    this.lazyDriver?.othersChanged();
  }

  private resolve(): void {
    const chip: Drive = this.cells[this.first + Cell.Chip];
    const level = chip <= Drive.High ? (chip as Level) : this.releasedLevel(chip);
    if (this.fought.observed && this.isFought) this.fought.emit();
    if (this.redriven.observed) this.redriven.emit();
    if (level === this.cells[this.first + Cell.Level]) return;
    this.cells[this.first + Cell.Level] = level;
    this.changed.emit(level);
  }
}
