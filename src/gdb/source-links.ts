import { mkdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Program } from '../debug/program.js';
import { quietly } from '../support/quietly.js';
import { pathToRead } from '../text/disk-names.js';

/** gdb opens a source by the name that it shows. So one whose name is in a code page gets a link with the readable name. */
export function withSourceLinks(program: Program, folder: () => string): Program {
  const { firmware, variant } = program;
  const links = new Map<string, string>();
  for (const file of new Set(firmware.lines.map((line) => line.file))) {
    const onDisk = pathToRead(file);
    if (onDisk === file) continue;
    const link = join(folder(), file);
    // After a reload, it is there already.
    quietly(() => {
      mkdirSync(dirname(link), { recursive: true });
      symlinkSync(onDisk, link);
    });
    links.set(file, link);
  }
  if (links.size === 0) return program;
  const lines = firmware.lines.map((line) => ({ ...line, file: links.get(line.file) ?? line.file }));
  return new Program({ ...firmware, lines }, variant);
}
