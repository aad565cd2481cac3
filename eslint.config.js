// Lint rules, and the one-way import order: clients → daemon → cache → src; protocol stands alone.
import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

const layers = (...names) => ({
  regex: `^(\\.\\./)+(${names.join('|')})/`,
  message: 'Imports run one way: clients → daemon → cache → src, and protocol imports none of them.',
});

const forbid = (folder, ...patterns) => ({
  files: [`${folder}/**`],
  rules: { 'no-restricted-imports': ['error', { patterns }] },
});

const ENGINE = [
  layers('cache', 'daemon', 'clients', 'protocol'),
  { regex: '^(?!\\.|node:crypto$)', message: 'The engine has no I/O, sockets or streams.' },
];

export default typescript.config(
  { ignores: ['dist/', '**/build/', '**/.refit/'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['**/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  forbid('src', ...ENGINE),
  forbid('cache', layers('daemon', 'clients')),
  forbid('daemon', layers('clients')),
  forbid('protocol', layers('src', 'cache', 'daemon', 'clients'), {
    regex: '^(?!\\.|zod$)',
    message: 'The protocol runs in a browser too.',
  }),
  forbid('clients/{viewer,picture}', layers('src', 'cache', 'daemon'), {
    regex: '^node:',
    message: 'This runs in a browser.',
  }),
  forbid('src/{verify,targets/*/models}', ...ENGINE, {
    regex: '/synth/',
    message: 'Verification shares no code with the synthesis that it checks.',
  }),
  forbid('src/targets/*/check', ...ENGINE, {
    regex: '/(place|route|pack|incremental)/|^\\.\\./configure',
    message: 'The checker shares no code with what it checks.',
  }),
);
