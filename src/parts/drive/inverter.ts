import type { Level, Wire } from '../part.js';
import type { Forecast, StockBoard } from '../stock-board.js';
import type { Course } from './course.js';
import { PHASES } from './model/vectors.js';
import type { Entry } from './settings/entry.js';
import { brakeKeys, inverterKeys } from './settings/plant.js';

const SIDES = ['upper', 'lower'] as const;
const USUAL_PHASES = [1, 2, 3].map((phase) => [`WG${phase}`, `WG${phase}#`]);

/** In the order of their bits in a set of switches. */
export const SWITCH_NAMES: readonly string[] = SIDES.flatMap((side) =>
  [1, 2, 3].map((phase) => side + String(phase)),
);

/** The gate drivers: they read the pins, and tell the plant which switches conduct. */
export class Inverter {
  /** In the order of SWITCH_NAMES. */
  readonly gates: Wire[] = [];
  readonly brakeGate: Wire | undefined;
  private readonly forecast: Forecast;
  /** The set of switches that are on, by the levels of a timetable. */
  private readonly gatedBy: Uint8Array;
  private readonly renew = (): void => {
    this.forecast.tell();
    this.course.followTimetable(this.gatedBy[this.course.timetable.levels]);
  };

  constructor(
    private readonly board: StockBoard,
    entry: Entry,
    private readonly course: Course,
  ) {
    const { active, phases, brake } = inverterKeys(entry);
    const written =
      active.isSingle || !active.given ? { upper: active, lower: active } : active.keys(...SIDES);
    const pairs = phases.or(USUAL_PHASES).items(PHASES);
    const levels = SIDES.flatMap((side, index) =>
      pairs.map((pair) => {
        const level = written[side].level();
        this.gates.push(this.connect(pair.items(2)[index], level));
        return level;
      }),
    );
    this.brakeGate = brake.given && this.connectBrake(brakeKeys(brake));
    this.forecast = board.forecast(this.gates, course.timetable, () => this.readGates());
    const { bits } = this.forecast;
    bits.forEach((bit, gate) => (course.switches[bit] = 1 << gate));
    this.gatedBy = Uint8Array.from({ length: 1 << bits.length }, (_, pins) =>
      bits.reduce(
        (gated, bit, gate) => (((pins >> bit) & 1) === levels[gate] ? gated | (1 << gate) : gated),
        0,
      ),
    );
  }

  /** Once the plant has its first anchor, and whenever the gates' timetable no longer holds. */
  readGates(): void {
    this.course.change(this.renew);
  }

  /** A short that has ended within its own state was only pins changing one by one. */
  reportShorts(): void {
    const { shorted } = this.course.plant;
    for (let leg = 0; leg < PHASES; leg++) {
      if ((shorted >> leg) & 1) {
        const pins = `${this.gates[leg].name} and ${this.gates[PHASES + leg].name}`;
        const text = `${pins} turn both switches of phase ${leg + 1} on`;
        this.board.warn(
          'shoot-through',
          `${text}, which the model takes as both off; is inverter.active right?`,
        );
        this.board.event('shoot-through', String(leg + 1), `shoot-through: ${text}`);
      }
    }
  }

  /** Ports are weakly high after a reset, which would turn an active-high driver on. */
  private connect(entry: Entry, active: Level): Wire {
    const wire = entry.pin();
    if (this.gates.some(({ name }) => name === wire.name)) entry.refuse(`${wire.name} already drives a gate`);
    wire.pull(active === 1 ? 0 : 1);
    return wire;
  }

  private connectBrake({ pin, active }: Record<'pin' | 'active', Entry>): Wire {
    const { course } = this;
    const { controls } = course.plant;
    const level = active.or('high').level();
    const gate = this.connect(pin, level);
    controls.brakeGated = gate.level === level;
    gate.onEdgeAtOnce((now) => course.control(() => (controls.brakeGated = now === level)));
    return gate;
  }
}
