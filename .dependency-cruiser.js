/** Each folder of lib/ may import only from itself and from the folders listed for it. */
const FORMATS = ['core', 'runtime', 'arrow', 'parquet'];
const STORAGE = [...FORMATS, 'exchange', 'files', 'lake'];
const PLANNING = ['core', 'language', 'plan'];
const LAYERS = {
  core: [],
  runtime: ['core'],
  arrow: ['core'],
  parquet: FORMATS,
  exchange: ['core', 'runtime'],
  files: FORMATS,
  lake: STORAGE,
  ingest: STORAGE,
  language: ['core'],
  plan: PLANNING,
  features: PLANNING,
  engine: [...PLANNING, ...STORAGE],
  output: [...PLANNING, ...STORAGE, 'engine'],
  api: [...PLANNING, ...STORAGE, 'engine', 'output', 'ingest', 'features'],
  cli: ['core', 'runtime', 'files', 'output', 'api'],
};

export default {
  forbidden: [
    { name: 'no-cycles', severity: 'error', from: {}, to: { circular: true } },
    {
      name: 'every-folder-is-a-layer',
      severity: 'error',
      from: {},
      to: { path: '^lib/.+/', pathNot: `^lib/(${Object.keys(LAYERS).join('|')})/` },
    },
    ...Object.entries(LAYERS).map(([layer, below]) => ({
      name: `${layer}-imports-downward`,
      severity: 'error',
      from: { path: `^lib/${layer}/` },
      to: { path: '^(lib|bin|test|bench)/', pathNot: `^lib/(${[layer, ...below].join('|')})/` },
    })),
  ],
  options: { tsPreCompilationDeps: true, doNotFollow: { path: 'node_modules' } },
};
