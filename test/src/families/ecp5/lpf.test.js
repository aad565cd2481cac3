import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readLpf, writeLpf } from '../../../../dist/src/families/ecp5/lpf.js';
import { Ecp5Netlist } from '../../../support/ecp5-netlist.js';
import { acceptsOrExplains, faultOf } from '../../../support/flow.js';

const SEEDED = { seed: 2 };

/** What a file says, without where it says so. */
function meaningOf(text) {
  const { constraints, warnings } = readLpf(text, 'a.lpf');
  return {
    pins: [...constraints.pins].map(([port, { pin }]) => `${port} ${pin}`),
    frequencies: [...constraints.frequencies].map(([name, { mhz }]) => `${name} ${mhz}`),
    options: constraints.pinOptions.map(({ scope, name, key, value }) => `${scope} ${name} ${key}=${value}`),
    warnings: warnings.map(({ message }) => message),
  };
}

const CLEAN = `BLOCK RESETPATHS ;
LOCATE COMP "clk" SITE "G2" ;
LOCATE COMP "led[3]" SITE "B2" ;
IOBUF PORT "led[3]" IO_TYPE = LVCMOS25 DRIVE = 4 ;
FREQUENCY PORT "clk" 25 MHZ ;
SYSCONFIG MCCLK_FREQ = 62 COMPRESS_CONFIG = ON ;
BANK 3 VCCIO 1.35 V ;
`;

describe('LPF files', () => {
  it('give pins, options and frequencies', () => {
    expect(meaningOf(CLEAN)).toEqual({
      pins: ['clk G2', 'led[3] B2'],
      frequencies: ['clk 25'],
      options: [
        'port led[3] IO_TYPE=LVCMOS25',
        'port led[3] DRIVE=4',
        'system  MCCLK_FREQ=62',
        'system  COMPRESS_CONFIG=ON',
        'bank 3 VCCIO=1.35',
      ],
      warnings: [],
    });
  });

  it.each([
    ['CRLF line ends', (text) => text.replaceAll('\n', '\r\n')],
    ['a byte order mark', (text) => `\uFEFF${text}`],
    ['no quotes', (text) => text.replaceAll('"', '')],
    ['typographic quotes', (text) => text.replace(/"(.*?)"/g, '“$1”')],
    ['no spaces around signs', (text) => text.replace(/ ?([=;]) ?/g, '$1')],
    ['no-break spaces', (text) => text.replaceAll(' ', '\u00A0')],
    ['one line', (text) => text.replaceAll('\n', '')],
    ['lower case', (text) => text.replace(/\b[A-Z_]{3,}\d*\b/g, (word) => word.toLowerCase())],
    ['MHz against its number', (text) => text.replace('25 MHZ', '25.0MHz')],
    ['kilohertz', (text) => text.replace('25 MHZ', '25000 kHz')],
    ['no last semicolon', (text) => text.replace(/;\n$/, '')],
    ['doubled semicolons', (text) => text.replaceAll(';', ';;')],
  ])('mean the same with %s', (_, change) => {
    expect(meaningOf(change(CLEAN))).toEqual(meaningOf(CLEAN));
  });

  it('mean the same whatever spaces and comments are between the words', () => {
    const words = CLEAN.trim().split(/\s/);
    const gap = fc.constantFrom(
      ' ',
      '\t',
      '\n',
      '\r\n',
      '\r',
      ' # a; "b\n',
      '// LOCATE\r\n',
      '#\r',
      '\n\n  ',
    );
    const gaps = fc.array(gap, { minLength: words.length, maxLength: words.length });
    const isSame = (between) =>
      expect(meaningOf(words.map((word, at) => word + between[at]).join(''))).toEqual(meaningOf(CLEAN));
    fc.assert(
      fc.property(gaps, (between) => void isSame(between)),
      SEEDED,
    );
  });

  it.each([
    'LOCATE COMP "a" SITE;',
    'LOCATE COMP "a" "G2";',
    'LOCATE COMP "a SITE G2;',
    'LOCATE COMP "a" SITE "G2"\nLOCATE COMP "b" SITE "G3";',
    'BLOCK RESETPATHS\nLOCATE COMP "b" SITE "G3";',
    'block resetpaths\nlocate comp "b" site "G3";',
    'IOBUF "a" IO_TYPE=LVDS;',
    'IOBUF PORT "a" IO_TYPE;',
    'IOBUF GROUP "none" IO_TYPE=LVDS;',
    'FREQUENCY PORT "clk" fast;',
    'FREQUENCY PORT "clk" 0 MHZ;',
    'FREQUENCY PORT "clk" 25;',
    'SYSCONFIG MCCLK_FREQ=3;',
    'BANK 9 VCCIO 3.3 V;',
    'BANK 2 VCCIO 5 V;',
  ])('refuse %j with its line', (line) => {
    for (const end of ['\n', '\r\n', '\r'])
      expect(faultOf(() => readLpf(`# pins\n${line}\n`.replaceAll('\n', end), 'a.lpf'))).toMatchObject({
        file: 'a.lpf',
        line: 2,
      });
  });

  it.each([
    ['USE PRIMARY NET "clk";', 'USE PRIMARY is ignored'],
    ['BLOCK PATH FROM PORT "a";', 'BLOCK PATH is ignored'],
    ['IOBUF PORT "a" PULMODE=UP;', 'PULMODE is ignored'],
    ['SYSCONFIG CONFIG_SECURE=ON;', 'CONFIG_SECURE=ON is ignored'],
    ['FREQUENCY NET "c" 5 MHZ PAR_ADJ 1;', 'PAR_ADJ 1 is ignored'],
    ['LOCATE COMP "x" SITE "B1";', 'already has pin A1, from line 1'],
  ])('name the line of %j, which is not obeyed as it stands', (line, message) => {
    expect(readLpf(`LOCATE COMP "x" SITE "A1";\n${line}`, 'a.lpf').warnings).toMatchObject([
      { line: 2, message: expect.stringContaining(message) },
    ]);
  });

  it.each([
    ['IOBUF PORT "a" PULLMODE', 'UP', 'DOWN', 'Port a'],
    ['IOBUF ALLPORTS PULLMODE', 'UP', 'DOWN', 'ALLPORTS'],
    ['SYSCONFIG COMPRESS_CONFIG', 'ON', 'OFF', 'SYSCONFIG'],
  ])('warn where %s gets a second value', (start, first, second, owner) => {
    expect(meaningOf(`${start}=${first};\n${start}=${first};\n${start}=${second};`).warnings).toEqual([
      `${owner} already has ${start.split(' ').at(-1)}=${first}, from line 2. This line replaces it.`,
    ]);
  });

  it.each([
    ['FREQUENCY 400 MHZ;', 'needs a PORT or a NET'],
    ['LOCATE UGROUP "a" SITE "R2C2";', 'only for a port'],
    ['BANK 3 VREF 1;', 'only with VCCIO'],
  ])('say which form of %j is obeyed', (line, hint) => {
    expect(readLpf(line, 'a.lpf').warnings).toMatchObject([{ hint: expect.stringContaining(hint) }]);
  });

  it('may have a port with the name of a statement', () => {
    expect(meaningOf('LOCATE COMP frequency SITE A1; LOCATE COMP "IOBUF" SITE A2;').pins).toEqual([
      'frequency A1',
      'IOBUF A2',
    ]);
  });

  it('add up, one after another', () => {
    const first = readLpf('LOCATE COMP a SITE A1; IOBUF PORT a DRIVE=4;', 'a.lpf').constraints;
    const { pins, pinOptions } = readLpf(
      'LOCATE COMP b SITE B1; IOBUF PORT a PULLMODE=UP;',
      'b.lpf',
      first,
    ).constraints;
    expect([...pins.keys(), ...pinOptions.map(({ key }) => key)]).toEqual(['a', 'b', 'DRIVE', 'PULLMODE']);
    expect(first.pins.size).toBe(1);
  });

  it('read back as they were written, whatever the ports are called', () => {
    const name = fc.stringMatching(/^[\w$.[\]#/;= -]{1,12}$/);
    const check = (port) => {
      const { pins, options } = meaningOf(writeLpf([{ port, pin: 'G2', options: { IO_TYPE: 'LVDS' } }]));
      expect([pins, options]).toEqual([[`${port} G2`], [`port ${port} IO_TYPE=LVDS`]]);
    };
    fc.assert(fc.property(name, check), SEEDED);
  });

  it('never crash on a jumble of their own words, or on any text', () => {
    const word = fc.constantFrom(
      ...CLEAN.split(/\s/),
      ...'DEFINE GROUP ALLPORTS NET " # // \n __proto__ constructor 1e999'.split(' '),
    );
    const text = fc.oneof(
      fc.array(word, { size: 'medium' }).map((words) => words.join(' ')),
      fc.string({ unit: 'binary' }),
    );
    fc.assert(
      fc.property(text, (each) => acceptsOrExplains(() => readLpf(each, 'a.lpf'))),
      { ...SEEDED, numRuns: 1000 },
    );
  });
});

describe('a name that is no port of the design', () => {
  /** The warnings, each with its line counted from the first of `lines`. */
  function warned(...lines) {
    const netlist = new Ecp5Netlist();
    netlist.output('led', netlist.input('btn'));
    const before = netlist.lpf.length;
    netlist.lpf.push(...lines);
    return netlist.pack().warnings.map(({ line, message }) => `${line - before}: ${message}`);
  }

  describe.each([
    ['port', 'LOCATE COMP "NAME" SITE "B2";'],
    ['port', 'IOBUF PORT "NAME" PULLMODE=UP SLEWRATE=FAST;'],
    ['port', 'DEFINE PORT GROUP "all" "led" "NAME";', 'IOBUF GROUP "all" PULLMODE=UP;'],
    ['net', 'FREQUENCY PORT "NAME" 400 MHZ;'],
  ])('as the %s of %s', (kind, line, ...more) => {
    it.each(['BTN', 'Btn[0]', 'BT*'])('gets a warning if it is %s, which differs only by case', (name) =>
      expect(warned(line.replace('NAME', name), ...more)).toEqual([`1: top has no ${kind} ${name}.`]),
    );

    it('gets none otherwise', () => expect(warned(line.replace('NAME', 'wifi'), ...more)).toEqual([]));
  });
});
