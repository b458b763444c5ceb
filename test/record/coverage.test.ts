import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { folderWith, mcs96, start } from '../support/cli.js';
import { gdb, serve } from '../support/gdb.js';
import { recorded } from '../support/run.js';

const SOURCE = `RSEG AT 20H
N:      DSW 1
        CSEG AT 2080H
START:  LD 18H,#200H
        LDB N,#3
LOOP:   SCALL USED
        DJNZ N,LOOP
        JBS N,0,ODD
DONE:   SJMP DONE
ODD:    SCALL UNUSED
        JE DONE
USED:   RET
UNUSED: RET
        DCW 1,2,3
        END`;

const source = () => folderWith({ 'a.a96': SOURCE })('a.a96');
const records = (text: string, kind: string) => text.match(new RegExp(`(?<=^${kind}:).*`, 'gm'))?.join(' ');

async function genhtml(path: string) {
  const { status, stdout, stderr } = await start('genhtml', ['--branch-coverage', '-o', folderWith()(), path])
    .exited;
  expect(status, stderr).toBe(0);
  return stdout.match(/\d+ of \d+ \w+/g)?.sort();
}

test('counts lines, branches and routines, and genhtml agrees', async () => {
  const { path, text } = await recorded('coverage', source(), { until: 'DONE' });
  expect(records(text, 'DA')).toBe('4,1 5,1 6,3 7,3 8,1 9,0 10,0 11,0 12,3 13,0');
  expect(records(text, 'BRDA')).toBe('7,0,0,2 7,0,1,1 8,0,0,0 8,0,1,1 11,0,0,- 11,0,1,-');
  expect(records(text, 'FNDA')).toBe('1,START 3,USED 0,UNUSED');
  expect(await genhtml(path)).toEqual(['2 of 3 functions', '3 of 6 branches', '6 of 10 lines']);
});

test('an image with no source gets a disassembly that outlasts the run', async () => {
  const path = folderWith();
  await mcs96('asm', source(), '-o', path('a.hex'));
  await mcs96('run', path('a.hex'), '--until', '208FH', '--coverage', path('lcov'));
  expect(records(readFileSync(path('lcov'), 'utf8'), 'SF')).toBe(path('lcov.disasm'));
  expect(await genhtml(path('lcov'))).toContain('3 of 6 branches');
});

test('it is read back also with blanks at the ends of its lines', async () => {
  const path = folderWith();
  await mcs96('asm', source(), '-o', path('a.hex'));
  await mcs96('run', path('a.hex'), '--until', '208FH', '--coverage', path('lcov'));
  writeFileSync(path('lcov'), readFileSync(path('lcov'), 'utf8').replaceAll('\n', ' \t\n'));
  expect(await mcs96('disasm', path('a.hex'), path('lcov'))).toMatchObject({ status: 0, stderr: '' });
});

test('the server writes it at its end, and counts no time twice', async () => {
  const lcov = folderWith()('lcov');
  const server = await serve(source(), '--once', '--coverage', lcov);
  const client = await gdb(server.port);
  await client.ask('break DONE', 'continue', 'reverse-continue', 'continue', 'detach');
  expect((await server.exited).status).toBe(0);
  expect(records(readFileSync(lcov, 'utf8'), 'DA')).toMatch(/^4,1 5,1 6,3 7,3 8,1 /);
});
