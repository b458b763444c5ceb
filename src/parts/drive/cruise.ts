/**
 * An induction motor's ordinary gate edges: no leg floats, and nothing is near a limit. This takes the steps that
 * `Plant.turnOver` and `Plant.move` would, with their equations and to the same bits, but holds the plant in local
 * variables, since V8 boxes every fraction in an object. It leaves all else to them.
 */
import { Edge } from '../../chip/pins/timetable.js';
import type { Timetable } from '../../chip/pins/timetable.js';
import { Figure } from './extremes.js';
import type { Extremes } from './extremes.js';
import { switchedX, switchedY } from './model/equations.js';
import { Legs, TABLE_LENGTH, along, statesToZero } from './model/legs.js';
import type { InductionMotor } from './model/motors.js';
import type { Plant } from './model/plant.js';
import type { Progress } from './progress.js';
import type { Leeway } from './sensors/leeway.js';

/** In amperes. */
const LEAST_CURRENT = 1e-6;

/** V8 checks an import at each use, and a constant of the closure never. */
const HELPERS = { along, statesToZero, switchedX, switchedY };

/** Goes at most `limit` states from the anchor. Returns true if it stopped at a new one that `Plant.move` must settle. */
export type Cruise = (limit: number) => boolean;

export interface Voyage {
  readonly plant: Plant;
  readonly timetable: Timetable;
  readonly switches: Int32Array;
  readonly progress: Progress;
  readonly leeway: Leeway;
  readonly extremes: Extremes;
}

/** It is a closure so that V8 can compile the motor's figures in as constants. */
export function createCruise(
  motor: InductionMotor,
  { plant, timetable, switches, progress, leeway, extremes }: Voyage,
): Cruise {
  const { anchor, slopes, mode, state, equations, secondsPerState } = plant;
  const { along, statesToZero, switchedX, switchedY } = HELPERS;
  const { edges } = timetable;
  const { rs } = equations;
  const inverse = motor.inverse.xx;
  const figures = new Float64Array(TABLE_LENGTH);

  return function cruise(limit) {
    let { currentX, currentY, fluxX, fluxY, speed, turns, bus } = anchor;
    let { currentX: currentXRate, currentY: currentYRate, fluxX: emfX, fluxY: emfY } = slopes;
    let { speed: speedRate, bus: busRate } = slopes;
    const { steadyLoad, braking } = equations;
    const { supply } = mode;
    let { high } = mode;
    let { span, gated } = state;
    let { nextEdge } = progress;
    // In states from the anchor.
    let origin = (timetable.from - progress.anchorAt) | 0;
    let reached = (progress.reached - progress.anchorAt) | 0;
    let left = limit | 0;
    let isUnsettled = false;

    edges: for (;;) {
      const edge = edges[nextEdge & (Edge.Room - 1)];
      if (edge === Edge.None) break;
      let states = origin + (edge >> Edge.TimeShift);
      const switchBit = switches[edge & Edge.Pin];
      const leg = (switchBit | (switchBit >> Legs.Shift)) & Legs.All;
      const upper = gated ^ switchBit;
      const lower = upper >> Legs.Shift;
      const idle = ~(upper | lower) & Legs.All;
      if (states > left || states >= span || (upper & lower) !== 0) break;

      // With both its switches off, a leg is at the rail whose diode carries its current.
      let side = upper & leg;
      if ((idle & leg) !== 0) {
        const current = along(leg, currentX, currentY);
        if (Math.abs(current) < LEAST_CURRENT) break;
        if (current < 0) side = leg;
      }
      const nextHigh = (high & ~leg) | side;
      if (nextHigh !== high) {
        // Heun's method: the trial point, the step, and the slopes at the new anchor.
        const seconds = states * secondsPerState;
        const half = seconds / 2;
        const x = currentX + seconds * currentXRate;
        const y = currentY + seconds * currentYRate;
        const fx = fluxX + seconds * emfX;
        const fy = fluxY + seconds * emfY;
        const w = speed + seconds * speedRate;
        const u = bus + seconds * busRate;
        const ex = motor.emfAlong(x, fx, -fy, w);
        const ey = motor.emfAlong(y, fy, fx, w);
        let legsX = switchedX(high);
        let legsY = switchedY(high);
        turns += half * (equations.turnsRate(speed) + equations.turnsRate(w));
        currentX += half * (currentXRate + inverse * (u * legsX - rs * x - ex));
        currentY += half * (currentYRate + inverse * (u * legsY - rs * y - ey));
        fluxX += half * (emfX + ex);
        fluxY += half * (emfY + ey);
        speed += half * (speedRate + equations.speedRate(motor.torqueAt(x, y, fx, fy), w, steadyLoad));
        bus += half * (busRate + equations.busRate(u, 1.5 * (legsX * x + legsY * y), supply, braking));
        origin -= states;
        left -= states;
        states = 0;

        legsX = switchedX(nextHigh);
        legsY = switchedY(nextHigh);
        emfX = motor.emfAlong(currentX, fluxX, -fluxY, speed);
        emfY = motor.emfAlong(currentY, fluxY, fluxX, speed);
        currentXRate = inverse * (bus * legsX - rs * currentX - emfX);
        currentYRate = inverse * (bus * legsY - rs * currentY - emfY);
        figures[Figure.Torque] = motor.torqueAt(currentX, currentY, fluxX, fluxY);
        speedRate = equations.speedRate(figures[Figure.Torque], speed, steadyLoad);
        busRate = equations.busRate(bus, 1.5 * (legsX * currentX + legsY * currentY), supply, braking);
        span = plant.limit.at(speed, fluxX, fluxY);

        const reach = span * leeway.reachPerState;
        const strayed = Math.abs(currentX - leeway.currentX) + Math.abs(currentY - leeway.currentY);
        isUnsettled = !(
          strayed + reach * (Math.abs(currentXRate) + Math.abs(currentYRate)) < leeway.currentRoom &&
          Math.abs(bus - leeway.bus) + reach * Math.abs(busRate) < leeway.busRoom &&
          Math.abs(speed - leeway.speed) + reach * Math.abs(speedRate) < leeway.speedRoom &&
          span > 0
        );
      }
      // The step ends where a diode's current does.
      for (let legs = nextHigh === high ? idle & leg : idle; legs !== 0 && !isUnsettled; legs &= legs - 1) {
        const diode = legs & -legs;
        const sign = (nextHigh & diode) === 0 ? 1 : -1;
        const forward = sign * along(diode, currentX, currentY);
        const lasts = statesToZero(
          forward,
          sign * along(diode, currentXRate, currentYRate) * secondsPerState,
          span,
        );
        if (lasts <= states) break edges;
        isUnsettled = forward < LEAST_CURRENT;
        span = lasts;
      }
      gated = upper;
      reached = states;
      nextEdge++;
      if (isUnsettled) break;
      if (extremes.wanted !== 0 && nextHigh !== high) {
        figures[Figure.CurrentX] = currentX;
        figures[Figure.CurrentY] = currentY;
        figures[Figure.Speed] = speed;
        figures[Figure.Bus] = bus;
        extremes.noteBasic(figures);
      }
      high = nextHigh;
      mode.diodes = idle;
    }

    anchor.currentX = currentX;
    anchor.currentY = currentY;
    anchor.fluxX = fluxX;
    anchor.fluxY = fluxY;
    anchor.speed = speed;
    anchor.turns = turns;
    anchor.bus = bus < 0 ? 0 : bus;
    slopes.currentX = currentXRate;
    slopes.currentY = currentYRate;
    slopes.fluxX = emfX;
    slopes.fluxY = emfY;
    slopes.speed = speedRate;
    slopes.turns = equations.turnsRate(speed);
    slopes.bus = busRate;
    mode.high = high;
    state.span = span;
    state.gated = gated;
    progress.nextEdge = nextEdge;
    progress.anchorAt += limit - left;
    progress.reached = progress.anchorAt + reached;
    return isUnsettled;
  };
}
