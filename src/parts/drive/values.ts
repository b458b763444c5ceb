/** What debuggers, checks and recordings see of the plant. */
import type { PartValue } from '../part.js';
import type { Course } from './course.js';
import type { Plant } from './model/plant.js';
import { TURN } from './model/vectors.js';
import { RPM } from './settings/units.js';
import { SIGNALS } from './signals.js';
import type { DriveSignal } from './signals.js';

/** An induction motor is taken to have its full flux at this frequency, and to go a third faster. */
const USUAL_HERTZ = 50;

/** Rough figures, in rpm and Nm, only for the ends of the panel's dials. */
export function fullScale({ spec, equations }: Plant): { readonly speed: number; readonly torque: number } {
  const { flux: magnet, inductance, resistance } = equations.motor;
  const { polePairs } = spec.motor;
  const volts = Math.max(spec.bus.supply, 1) / Math.sqrt(3);
  const flux = magnet > 0 ? magnet : volts / (TURN * USUAL_HERTZ);
  const current = Math.min(flux / inductance / 2, volts / resistance / 6);
  return {
    speed: Number((((4 / 3) * volts) / flux / polePairs / RPM).toPrecision(2)),
    torque: Number((1.5 * polePairs * flux * current).toPrecision(1)),
  };
}

export function plantValues(course: Course): Record<string, PartValue> {
  const { plant } = course;
  const valueOf = (signal: DriveSignal): PartValue => {
    const { about, unit, dimension } = signal;
    const size = dimension.units[unit];
    // Adding 0 keeps -0 out of reports.
    return { about, unit, moves: true, get: () => signal.read(plant, course.look()) / size + 0 };
  };
  const { speed } = fullScale(plant);
  return {
    ...Object.fromEntries(Object.entries(SIGNALS).map(([name, signal]) => [name, valueOf(signal)])),
    speed: { ...valueOf(SIGNALS.speed), show: 'gauge', scale: [-speed, speed] },
    angle: {
      about: "The rotor's electrical angle, from phase 1 towards phase 2",
      unit: 'deg',
      moves: true,
      get() {
        const turns = plant.spec.motor.polePairs * course.look().turns;
        return (360 * (turns - Math.floor(turns))) % 360;
      },
    },
  };
}
