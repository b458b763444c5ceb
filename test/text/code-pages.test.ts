import { execFileSync } from 'node:child_process';
import { copyFileSync, existsSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseEncoding } from '../../src/text/encodings.js';
import { bytesIn, decodeText } from '../../src/text/text-file.js';
import { load, loadFiles, memoryOf, sample, symbolsOf } from '../firmware/support.js';
import { folderWith, mcs96 } from '../support/cli.js';

const CASES = 'test/fixtures/cases/files';
const encoded = (text: string, page: string) =>
  execFileSync('iconv', ['-f', 'utf-8', '-t', page], { input: text });

const TEXTS = [
  ...['cp1251', 'cp866', 'koi8-r'].map((page) => [page, 'скорость', 'Контроллер лифта, вторая версия']),
  ['gbk', '电机速度', '电梯控制器的第二个版本'],
  ['big5', '電機速度', '電梯控制器的第二個版本，請不要修改這個檔案'],
  ...['cp1252', 'cp850'].map((page) => [page, 'Größe', 'Türsteuerung für Aufzüge, geändert']),
  ...['utf-8', 'utf-16le', 'utf-16be', 'utf-32'].map((page) => [
    page,
    '速度',
    '电梯控制器的第二个版本'.repeat(9),
  ]),
];

describe.each(TEXTS)('text in %s', (page, name, title) => {
  it('gives a list its names and comments, even with a base', () => {
    const list = encoded(`${title}\n${name} 1CH word # ${title}\n`, page);
    const firmware = loadFiles({ list }, { base: 0x2018 }, [sample('as/tiny.bin')]);
    expect(symbolsOf(firmware)[name]).toBe('word 1C+2');
    expect([firmware.comments?.get(0x1c), firmware.warnings]).toEqual([title, []]);
  });

  it('gives a source its names, its includes, and the bytes of its strings', () => {
    const at = folderWith({
      'main.a96': encoded(`; ${title}\n$INCLUDE(${name}.inc)\n${name}: SAY '${name}'\n`, page),
      [`${name}.inc`]: 'SAY MACRO text\n DCB text\n ENDM\n',
    });
    const firmware = load([at('main.a96')]);
    expect(Buffer.from(firmware.segments[0].bytes)).toEqual(
      encoded(name, page.startsWith('utf') ? 'utf-8' : page),
    );
    expect(firmware.symbols.map((symbol) => symbol.name)).toContain(name);
  });

  it('is never taken for a binary', () => {
    expect(() => loadFiles({ x: encoded(`${title}\n`.repeat(4), page) }, { base: 0x2000 })).toThrow(
      /^[^\n]*no known kind of file[^\n]*$/,
    );
  });
});

describe('a guess', () => {
  const short = { x: encoded('ТОК 1CH\n', 'koi8-r') };
  const image = [sample('as/tiny.hex')];

  it('that is close is a warning, which names the setting as the user would write it', () => {
    const { warnings } = loadFiles(short, { nameOf: (setting) => `${setting}:` }, image);
    expect(warnings).toEqual([
      expect.stringMatching(/guessed to be .*, though it may be .*; encoding: overrides this/),
    ]);
  });

  it('is not made when the encoding is given', () => {
    const firmware = loadFiles(short, { encoding: 'KOI8-R' }, image);
    expect([symbolsOf(firmware).ТОК, firmware.infos, firmware.warnings]).toEqual(['word 1C+2', [], []]);
  });

  it('gives way to the include file that is there', () => {
    const at = folderWith({ a: encoded('$INCLUDE(ТОК.INC)\n', 'koi8-r'), 'ток.inc': ' NOP\n' });
    expect(memoryOf(load([at('a')]))).toEqual({ 2080: 'FD' });
  });

  it.each([
    ['shift_jis', 'エレベーターの制御装置です。このファイルを変更しないでください。'],
    ['euc-kr', '엘리베이터 제어기의 두 번째 버전입니다. 이 파일을 고치지 마십시오.'],
  ])('knows %s from a sentence', (page, text) => expect(decodeText(encoded(text, page)).text).toBe(text));

  it('sees through a word that is valid UTF-8 by chance', () => {
    expect(decodeText(encoded('状态 1CH', 'gbk')).text).toBe('状态 1CH');
    expect(decodeText(Buffer.from('Ω → ș u\u0308 ✅')).text).toBe('Ω → ș u\u0308 ✅');
  });

  it('warns of a stray byte in a name', () => {
    const x = Buffer.concat([
      Buffer.from('name,address,comment,more\nскорость'),
      Buffer.of(0xe4),
      Buffer.from(',1CH,,a'),
    ]);
    expect(loadFiles({ x }, {}, image).warnings).toEqual([
      expect.stringContaining('has a byte that is not utf-8'),
    ]);
  });

  it("warns of a stray byte in a row's comment, which is shown", () => {
    const x = Buffer.concat([Buffer.from('sum 1CH ; скорость двигателя '), Buffer.of(0xe4)]);
    expect(loadFiles({ x }, {}, image).warnings).toEqual([
      expect.stringContaining('has a byte that is not utf-8'),
    ]);
  });

  it('keeps UTF-8 that has a stray byte', () => {
    expect(decodeText(Buffer.concat([Buffer.from('скорость ; '), Buffer.of(0xe4)])).text).toMatch(
      /^скорость ; .$/,
    );
  });
});

it.each(['cp437', 'cp850', 'cp866', 'cp1252'])('the upper half of %s is as iconv has it', (page) => {
  const undefinedIn1252 = [0x81, 0x8d, 0x8f, 0x90, 0x9d];
  const bytes = Buffer.from(
    [...Array(128).keys()]
      .map((low) => low + 128)
      .filter((byte) => page !== 'cp1252' || !undefinedIn1252.includes(byte)),
  );
  const expected = execFileSync('iconv', ['-f', page, '-t', 'utf-8'], { input: bytes, encoding: 'utf8' });
  expect(decodeText(bytes, page).text).toBe(expected);
});

it('no code page loses a byte', () => {
  const pages = fc.constantFrom('gbk', 'big5', 'sjis', 'utf-8', '866', '1252', '850');
  const line = fc.array(fc.integer({ min: 0x20, max: 0xff }), { maxLength: 30 });
  fc.assert(
    fc.property(pages, line, (page, numbers) => {
      const bytes = Buffer.from([0x20, 0xfe, ...numbers]);
      const decoded = decodeText(bytes, page);
      if (decoded.page) expect(bytesIn(decoded, decoded.text)).toEqual(bytes);
    }),
  );
});

it('encodings go by their usual names', () => {
  expect(['1251', 'Win-1251', 'IBM866', 'cp936', 'GB2312', 'latin1'].map(parseEncoding)).toEqual([
    'windows-1251',
    'windows-1251',
    'cp866',
    'gbk',
    'gbk',
    'windows-1252',
  ]);
  expect(() => parseEncoding('russian')).toThrow('"russian" is no known encoding');
});

it('small binaries without control bytes stay binaries', () => {
  for (const code of ['B1553027FE', 'B10A3027FE', `${'FF'.repeat(20_000)}A10002180A0127FE`]) {
    expect(memoryOf(loadFiles({ x: Buffer.from(code, 'hex') }, { base: 0x2080 }))).toEqual({ 2080: code });
  }
});

it('a board in CP1251 names its output in Cyrillic, and a source in CP866 finds its include', async () => {
  const at = folderWith({ 'ПОРТЫ.INC': 'X EQU 1\n' });
  for (const name of ['b1251.yaml', 'inc866.a96']) copyFileSync(`${CASES}/${name}`, at(name));
  const { status, stderr } = await mcs96(
    'run',
    at('inc866.a96'),
    '--board',
    at('b1251.yaml'),
    '--for',
    '1us',
  );
  expect([status, existsSync(at('Осциллограмма.vcd'))]).toEqual([0, true]);
  expect(stderr).toContain('b1251.yaml: the text is guessed to be windows-1251');
});

it('a good reading as Russian is not given up for a rarer script', () => {
  const text = '; Управление приводом лифта\nСчет: DSW 1\nНачало: LD Счет,#5\nКонец: SJMP Конец\n';
  expect(decodeText(encoded(text, 'cp866')).text).toBe(text);
});
