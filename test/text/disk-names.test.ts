import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { startEditor } from '../dap/editor.js';
import { MCS96, folderWith, mcs96, start } from '../support/cli.js';
import { gdb, serve } from '../support/gdb.js';

const encoded = (text: string, page: string) =>
  execFileSync('iconv', ['-f', 'utf-8', '-t', page], { input: text });

const BODY = 'SPIN: INC 30H ; the very line\n SJMP SPIN\n';
const including = (name: string) => `CSEG AT 2080H\n$INCLUDE(${name})\nEND\n`;

/** A folder whose names are all in one code page. */
function unpacked(page: string, files: Record<string, string | Buffer>) {
  const path = folderWith();
  const raw = (name: string) => Buffer.concat([Buffer.from(`${path()}/`), encoded(name, page)]);
  for (const [name, content] of Object.entries(files)) {
    fs.mkdirSync(raw(name.replace(/[^/]*$/, '')), { recursive: true });
    fs.writeFileSync(raw(name), content);
  }
  const read = (name: string) => fs.readFileSync(raw(name), 'utf8');
  /** The whole line is in the code page, as a shell's completion would give it. */
  const shell = (line: string) => {
    fs.writeFileSync(path('script'), encoded(`mcs96() { "$NODE" "$MCS96" "$@"; }\n${line}`, page));
    const env = { ...process.env, NODE: process.execPath, MCS96 };
    return start('sh', ['script'], { cwd: path(), env }).exited;
  };
  return { path, raw, read, shell };
}

describe.runIf(process.platform === 'linux')('a name on the disk that is not UTF-8', () => {
  test.each([
    ['cp866', 'cp866', 'ОБЩИЕ/РЕГИСТРЫ.INC', 'общие\\регистры.inc'],
    ['cp866', 'cp1251', 'РЕГИСТРЫ.INC', 'C:\\Лифт\\Регистры.inc'],
    ['cp1251', 'utf-8', 'регистры.inc', 'регистры'],
    ['gbk', 'gbk', '公共/寄存器.inc', '公共/寄存器.inc'],
    ['gbk', 'utf-8', '模.inc', '模.inc'],
    ['big5', 'utf-8', '暫存器功.inc', '暫存器功.inc'],
    ['shift_jis', 'utf-8', '定義表.inc', '定義表.inc'],
    ['cp850', 'cp1252', 'TÜREN.INC', 'Türen.inc'],
  ])('in %s is included from %s, and reads %s', async (diskPage, textPage, name, written) => {
    const { path, read } = unpacked(diskPage, {
      'a.a96': encoded(including(written), textPage),
      [name]: BODY,
    });
    const { status } = await mcs96('run', path('a.a96'), '--for', '1ms', '--coverage', path('lcov'));
    expect([status, read('lcov')]).toEqual([0, expect.stringContaining(`SF:${path(name)}\n`)]);
  });

  const project = (more: Record<string, string> = {}) =>
    unpacked('cp866', {
      'a.a96': including('ЛИФТ/ЦИКЛ.INC'),
      'ЛИФТ/ГЛАВНАЯ.A96': including('ЦИКЛ.INC'),
      'ЛИФТ/ЦИКЛ.INC': BODY,
      ...more,
    });

  test('is readable in an error', async () => {
    const { stderr } = await project({ 'ЛИФТ/ЦИКЛ.INC': 'NOP\nLD 30H, NOWHERE' }).shell('mcs96 disasm a.a96');
    expect(stderr).toMatch(/^ЛИФТ\/ЦИКЛ\.INC:2: .*NOWHERE/m);
  });

  test.each([
    'mcs96 run a.a96 --for 1us --json ЛИФТ/ЦИКЛ.INC',
    'mcs96 run a.a96 --for 1us --trace=ЛИФТ/ЦИКЛ.INC',
    'mcs96 run a.a96 --for 1us --chip mh --serial file:ЛИФТ/ЦИКЛ.INC,sio=1',
    'mcs96 run a.a96 --for 1us --vcd "$(echo ЛИФТ/ЦИКЛ.INC | iconv -f cp866 -t utf-8)"',
    'ln -s ЛИФТ/ЦИКЛ.INC x.hex; mcs96 asm a.a96 -o x.hex',
    'cd ЛИФТ; ln ЦИКЛ.INC x.hex; mcs96 asm ГЛАВНАЯ.A96 -o x.hex',
  ])('is an input that no output replaces: %s', async (line) => {
    const { shell, read } = project();
    expect(await shell(line)).toMatchObject({ status: 2, stderr: expect.stringContaining('is an input') });
    expect(read('ЛИФТ/ЦИКЛ.INC')).toBe(BODY);
  });

  test('works as an argument and as the current folder, and an output gets the very name', async () => {
    const { shell, path, read, raw } = project();
    const { status, stderr } = await shell(
      'cd ЛИФТ; mcs96 asm ГЛАВНАЯ.A96 -o ОБРАЗ.elf && mcs96 run ОБРАЗ.elf --for 1ms --coverage ОХВАТ',
    );
    expect([status, stderr]).toEqual([0, '']);
    expect(read('ЛИФТ/ОХВАТ')).toContain(`SF:${path('ЛИФТ/ЦИКЛ.INC')}\n`);
    expect(fs.readdirSync(raw('ЛИФТ'))).toHaveLength(4);
  });

  test('is kept apart from a twin in UTF-8, and from an output that only reads like it', async () => {
    const { shell, path, read } = unpacked('cp866', {
      'ЦИКЛ.A96': `CSEG AT 2080H\n${BODY}`,
      ЗАМЕТКИ: 'kept',
    });
    fs.writeFileSync(path('ЦИКЛ.A96'), 'CSEG AT 2080H\nDEC 30H\n');
    expect((await shell('mcs96 disasm ЦИКЛ.A96')).stdout).toContain('INC');
    expect((await mcs96('disasm', path('ЦИКЛ.A96'))).stdout).toContain('DEC');
    await mcs96('run', path('ЦИКЛ.A96'), '--for', '1us', '--trace', path('ЗАМЕТКИ'));
    expect([read('ЗАМЕТКИ'), fs.existsSync(path('ЗАМЕТКИ'))]).toEqual(['kept', true]);
  });

  test("is found for a board's part, and its own code gets a reason", async () => {
    const { shell } = project({
      'b.yaml': 'parts: { e: { type: 24c02, scl: P2.6, sda: P2.7, file: ПАМЯТЬ.BIN } }',
      'ПАМЯТЬ.BIN': 'x'.repeat(256),
      'ЛИФТ/own.yaml': 'parts: { own: { module: own.cjs } }',
      'ЛИФТ/own.cjs': 'exports.create = () => ({});',
    });
    expect((await shell('mcs96 run a.a96 --for 1us --board b.yaml')).status).toBe(0);
    expect(await shell('cd ЛИФТ; mcs96 run ГЛАВНАЯ.A96 --board own.yaml')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('a name in its path is not UTF-8'),
    });
  });

  test('that was garbled on its way has that for its error', async () => {
    const { raw } = project();
    expect((await mcs96('disasm', raw('ЛИФТ/ГЛАВНАЯ.A96').toString())).stderr).toContain('is not UTF-8');
  });

  test('shows its source in gdb', async () => {
    const { ask } = await gdb((await serve(project().path('a.a96'))).port);
    await ask('break ЦИКЛ.INC:2', 'continue');
    expect(await ask('list')).toContain('the very line');
    expect(await ask('backtrace')).toContain('ЦИКЛ.INC:2');
  });

  test('shows its source in an editor', async () => {
    const editor = await startEditor();
    const { source } = await editor.begin('launch', { program: project().path('a.a96') });
    const { content } = await editor.ask('source', { source, sourceReference: source.sourceReference });
    expect([source.name, content]).toEqual(['ЦИКЛ.INC', BODY]);
  });
});
