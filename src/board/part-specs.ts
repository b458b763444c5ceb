/** The board file's `parts`. Each part's own keys are read later, when there is a chip to wire it to. */
import { z } from 'zod';
import type { Pins } from '../chip/pins/pins.js';
import { stockPart } from '../parts/catalogue.js';
import type { PartSpec } from '../parts/spec.js';
import { loadUserPart } from '../parts/user-code.js';
import { PLAIN_NAME } from '../parts/values.js';
import { InputError } from '../support/input-error.js';
import { absolutePath, pathToRead } from '../text/disk-names.js';
import { scalar } from '../text/schema.js';
import type { YamlFile } from './yaml-file.js';

const text = scalar(String).optional();

export const PARTS = z.record(
  z.string(),
  z.looseObject({
    type: text,
    module: text,
    file: text,
    wire: z.record(z.string(), scalar(String)).optional(),
  }),
);

interface Source {
  readonly file: YamlFile<unknown>;
  readonly beside: (path: string) => string;
  readonly pins: Pins;
  readonly noCode: string | undefined;
}

const MOST_PARTS = 64;

function checkName(name: string, earlier: readonly string[], pins: Pins): void {
  if (earlier.length === MOST_PARTS) throw new InputError(`a board has at most ${MOST_PARTS} parts`);
  if (!PLAIN_NAME.test(name))
    throw new InputError("a part's name has letters, digits and _, and no digit first");
  if (pins.find(`${name}.0`)) throw new InputError('a port of the chip has this name');
  const twin = earlier.find((other) => other.toUpperCase() === name.toUpperCase());
  if (twin !== undefined) throw new InputError(`names match in any letter case, so this is ${twin} again`);
}

function loadable(module: string): string {
  if (typeof pathToRead(absolutePath(module)) === 'string') return module;
  throw new InputError(
    `Node cannot load ${module}: a name in its path is not UTF-8; rename that file or folder`,
  );
}

export function partSpecs(parts: z.infer<typeof PARTS>, { file, beside, pins, noCode }: Source): PartSpec[] {
  return Object.entries(parts).map(([name, { type, module, wire = {}, ...written }], index) => {
    const at: PartSpec['at'] = (path, check) => file.at(['parts', name, ...path], check);
    const declared = at([], () => {
      checkName(name, Object.keys(parts).slice(0, index), pins);
      if (type !== undefined && module === undefined) return at(['type'], () => stockPart(type));
      if (module === undefined || type !== undefined) throw new InputError('give either a type or a module');
      if (noCode !== undefined) throw new InputError(`${module} is code, and is not loaded: ${noCode}`);
      return { typeName: module, ...at(['module'], () => loadUserPart(loadable(beside(module)))) };
    });
    return { name, ...declared, written, wire, file: written.file && beside(written.file), at };
  });
}
