import type { Motor } from './motors.js';
import type { PlantSpec } from './spec.js';

const LONGEST_STEP = 50e-6;
const MOST_RADIANS = 0.05;

/** Something that settles or swings in `seconds`, and how many steps that must take. */
export interface TimeConstant {
  readonly name: string;
  readonly section: 'motor' | 'load' | 'inverter';
  readonly seconds: number;
  readonly steps: number;
}

/** The link's own ripple is a small share of its voltage, so it does with fewer steps than the winding. */
export function timeConstants(
  { motor: spec, load, bus }: PlantSpec,
  { inductance, resistance }: Motor,
): TimeConstant[] {
  const { resistance: supply = Infinity, capacitance = Infinity } = bus.link ?? {};
  const constant = (
    section: TimeConstant['section'],
    name: string,
    seconds: number,
    steps: number,
  ): TimeConstant => ({ section, name, seconds, steps });
  return [
    constant('motor', "the winding's L/R", inductance / resistance, 50),
    constant('motor', "the rotor's L/R", spec.type === 'induction' ? spec.lm / spec.rr : Infinity, 50),
    constant('load', 'inertia over viscous friction', (spec.inertia + load.inertia) / load.viscous, 50),
    constant('inverter', "the supply's RC", supply * capacitance, 10),
    constant('inverter', "the brake's RC", (bus.brakeResistance ?? Infinity) * capacitance, 10),
    constant('inverter', 'the root of LC, of winding and link', Math.sqrt(inductance * capacitance), 20),
  ];
}

/** How far from an anchor one step stays accurate. */
export class StepLimit {
  readonly longest: number;
  /** Squared rates, in radians a state: for each (rad/s)² of the shaft, each Vs² of flux, and that limit steps. */
  private readonly bySpeed: number;
  private readonly byFlux: number;
  private readonly fastest: number;
  private readonly magnet: number;

  constructor(spec: PlantSpec, motor: Motor, statesPerSecond: number) {
    const steps = timeConstants(spec, motor).map(({ seconds, steps }) => seconds / steps);
    this.longest = Math.max(1, Math.min(LONGEST_STEP, ...steps) * statesPerSecond + 1e-9) | 0;
    const inertia = spec.motor.inertia + spec.load.inertia;
    const poles = spec.motor.polePairs / statesPerSecond;
    const fan = (2 * spec.load.fan) / inertia / statesPerSecond;
    this.bySpeed = poles * poles + fan * fan;
    // A light rotor swings against its flux as a mass does on a spring.
    this.byFlux = (1.5 * poles * poles) / (inertia * motor.inductance);
    this.magnet = motor.flux * motor.flux;
    this.fastest = (MOST_RADIANS * MOST_RADIANS) / (this.longest * this.longest);
  }

  /** In whole states. It is 0 if the model can no longer follow. */
  at(speed: number, fluxX: number, fluxY: number): number {
    const rate = this.bySpeed * speed * speed + this.byFlux * (this.magnet + fluxX * fluxX + fluxY * fluxY);
    return rate <= this.fastest ? this.longest : (MOST_RADIANS / Math.sqrt(rate)) | 0;
  }
}
