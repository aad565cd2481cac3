// The ways in which a generated module instantiates another. Every module has the parameters W, K and MODE, and the
// ports clk, a, b, go, y and z.

const PORTS = ['clk', 'a', 'b', 'go', 'y', 'z'];

/** Values of every sign and size, since an untyped parameter takes on those of its value. */
function valueOfK(body, type, style) {
  const { pick, below } = body.choices;
  const own = body.isSystemVerilog ? ['values::SEED'] : [];
  // Tools disagree on a fill for a parameter without a size, and verification corrects only one that is named.
  if (body.isSystemVerilog && body.sized.has(type) && style !== 'ordered') own.push("'1", "'0");
  return pick(
    below(40),
    -1 - below(9),
    "4'd9",
    "-3'sd3",
    "40'h80_0000_0005",
    'K + 1',
    '~K',
    '"a"',
    '`STEP',
    '2 ** 3',
    "{2{2'b10}}",
    ...own,
  );
}

function overridesOf(body, type, width, name) {
  const { pick, chance, below, shuffled } = body.choices;
  const style = pick('named', 'named', 'named', 'ordered', name ? 'defparam' : 'named');
  const values = [
    ['W', width],
    ['K', valueOfK(body, type, style)],
    ['MODE', pick(below(3), 'MODE', '(MODE + 1) % 3')],
  ];
  const some = values.filter((_, index) => index === 0 || chance(0.6));
  if (style === 'ordered')
    return {
      list: `#(${values
        .slice(0, some.length)
        .map(([, value]) => value)
        .join(', ')})`,
      after: '',
    };
  if (style === 'named')
    return {
      list: `#(${shuffled(some)
        .map(([key, value]) => `.${key}(${value})`)
        .join(', ')})`,
      after: '',
    };
  return {
    list: '',
    after: `defparam ${some.map(([key, value]) => `${name}.${key} = ${value}`).join(', ')};`,
  };
}

/** `given` has each port's expression. An empty one is left open. */
function connectionsOf(body, given, mayBeWild = true) {
  const { pick, chance, shuffled } = body.choices;
  const style = pick(
    'named',
    'named',
    'ordered',
    ...(body.isSystemVerilog && mayBeWild ? ['wild', 'wild', 'short'] : []),
  );
  if (style === 'ordered') return PORTS.map((port) => given[port]).join(', ');
  const isOwn = (port) => given[port] === port;
  const listed = PORTS.filter((port) =>
    style === 'wild' ? !isOwn(port) : given[port] !== '' || chance(0.5),
  );
  const items = listed.map((port) =>
    style === 'short' && isOwn(port) ? `.${port}` : `.${port}(${given[port]})`,
  );
  return [...shuffled(items), ...(style === 'wild' ? ['.*'] : [])].join(', ');
}

function inputsOf(body, isSameWidth) {
  const { pick, chance } = body.choices;
  const word = (port) =>
    isSameWidth && chance(0.35)
      ? port
      : pick(body.word(), body.word(), `${body.word()} ^ ${body.word()}`, "{W{1'b0}}");
  return {
    clk: pick('clk', 'clk', 'clk', 'clk', '~clk'),
    a: word('a'),
    b: word('b'),
    go: pick('go', body.flag(), body.flag(), "1'b1", "1'b0"),
  };
}

function single(body, type) {
  const { pick, chance } = body.choices;
  const width = pick('W', 'W', 'W', 'W + 1', 3, 'W > 2 ? W - 1 : W');
  const [name, y, z] = ['u', 'y', 'z'].map(body.name);
  const isElement = chance(0.3);
  const isOnElement = body.words.some((word) => word.includes('['));
  const { list, after } = overridesOf(body, type, width, isElement || isOnElement ? undefined : name);
  const given = { ...inputsOf(body, width === 'W'), y: isElement ? `${y}[1]` : y, z: chance(0.3) ? '' : z };
  body.add(
    `wire [W-1:0] ${y}${isElement ? ' [0:1]' : ''}; wire ${z};`,
    `${type} ${list} ${name} (${connectionsOf(body, given, width === 'W')});`,
    after,
  );
  body.words.push(given.y);
  if (given.z) body.flags.push(z);
}

function pair(body, type) {
  const [y, z] = ['y', 'z'].map(body.name);
  const instances = [0, 1].map((at) => {
    const given = { ...inputsOf(body, true), y: `${y}[${at}*W +: W]`, z: `${z}[${at}]` };
    return `${body.name('u')} (${connectionsOf(body, given)})`;
  });
  body.add(
    `wire [2*W-1:0] ${y}; wire [1:0] ${z};`,
    `${type} ${overridesOf(body, type, 'W').list} ${instances.join(', ')};`,
  );
  body.words.push(`${y}[0 +: W]`, `${y}[W +: W]`);
  body.flags.push(`(^${z})`);
}

function array(body, type) {
  const [y, z] = ['y', 'z'].map(body.name);
  const given = { clk: 'clk', a: `{${body.word()}, ${body.word()}}`, b: body.word(), go: body.flag(), y, z };
  body.add(
    `wire [2*W-1:0] ${y}; wire [1:0] ${z};`,
    `${type} ${overridesOf(body, type, 'W').list} ${body.name('u')} [${body.choices.pick('1:0', '0:1')}] (${connectionsOf(body, given, false)});`,
  );
  body.words.push(`${y}[0 +: W]`, `${y}[W +: W]`);
  body.flags.push(`${z}[1]`);
}

function chain(body, type) {
  const [links, index, label] = ['links', 'g', 'stage'].map(body.name);
  const given = { ...inputsOf(body, true), a: `${links}[${index}]`, y: `${links}[${index}+1]`, z: '' };
  body.add(
    `wire [W-1:0] ${links} [0:2]; assign ${links}[0] = ${body.word()}; genvar ${index};`,
    `generate for (${index} = 0; ${index} < 2; ${index} = ${index} + 1) begin${body.choices.pick('', ` : ${label}`)}`,
    `  ${type} #(.W(W), .K(K + ${index}), .MODE(${index})) u (${connectionsOf(body, given)});`,
    'end endgenerate',
  );
  body.words.push(`${links}[2]`);
}

function alternative(body, type, other) {
  const y = body.name('y');
  const instance = (module) =>
    `${module} ${overridesOf(body, module, 'W').list} u (${connectionsOf(body, { ...inputsOf(body, true), y, z: '' })});`;
  const [first, second, plain] = [instance(type), instance(other), `assign ${y} = ${body.expression()};`];
  body.add(
    `wire [W-1:0] ${y};`,
    body.choices.pick(
      `generate if (MODE == 1) begin ${first} end else if (K < 0) begin ${second} end else begin ${plain} end endgenerate`,
      `generate case (MODE) 0: begin : ${body.name('one')} ${first} end 1: begin ${plain} end default: begin ${second} end endcase endgenerate`,
    ),
  );
  body.words.push(y);
}

export function addInstance(body, types) {
  const { pick } = body.choices;
  pick(single, single, single, pair, array, chain, alternative)(body, pick(...types), pick(...types));
}
