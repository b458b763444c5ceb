/** An inverter, a motor, its load and its sensors. docs/motor.md describes it. */
import { definePart } from '../part.js';
import type { Part, PartValue } from '../part.js';
import type { StockPart } from '../spec.js';
import type { StockBoard } from '../stock-board.js';
import { bends } from './bends.js';
import { Course } from './course.js';
import { declareFaults, scheduleFaults } from './faults.js';
import { Inverter } from './inverter.js';
import { Plant } from './model/plant.js';
import { Peaks } from './peaks.js';
import { Sensors } from './sensors/sensors.js';
import { Entry } from './settings/entry.js';
import { readPlant } from './settings/plant.js';
import { fullScale, plantValues } from './values.js';

function createDrive(board: StockBoard, written: Entry): Part & { readonly peaks: Peaks } {
  const keys = written.keys('motor', 'inverter', 'load', 'sensors', 'faults');
  const plant = new Plant(readPlant(board, keys), board.statesPerSecond, (state) => board.keep(state));
  const course = new Course(board, plant, () => {
    const { failure } = plant.state;
    if (failure !== '') board.fail(`the model has diverged: ${failure}`);
    inverter.reportShorts();
  });
  const inverter = new Inverter(board, keys.inverter, course);
  plant.obey(0);
  inverter.readGates();
  const { all, outputs } = new Sensors(board, keys.sensors, course, inverter);
  course.fit(all);

  const values: Record<string, PartValue> = plantValues(course);
  const faults = declareFaults(plant, inverter, outputs, fullScale(plant).torque);
  for (const fault of faults) {
    const set = (setting: number | string): void => course.control(() => fault.apply([setting]));
    values[fault.name] = { ...fault.value, set };
  }
  scheduleFaults(board, keys.faults, faults, (act) => course.control(act));
  return { values, changed: bends(board, course), peaks: new Peaks(course) };
}

const type = (written: unknown): unknown => written;

export const DRIVE: StockPart = {
  names: ['drive'],
  declare: () =>
    definePart({
      about: 'A three-phase inverter with its motor, load and sensors',
      keys: {
        motor: { type, about: 'A preset, a nameplate, or circuit values' },
        inverter: { type, about: 'The gates, the DC bus and the brake' },
        load: { type, about: 'Inertia, torque, friction, viscous and fan', optional: true },
        sensors: { type, about: 'Analog sensors, encoder, Halls and trips', optional: true },
        faults: { type, about: 'What goes wrong, and when', optional: true },
      },
      create: (board, settings) => createDrive(board as StockBoard, new Entry(board, settings)),
    }),
};
