// Lint rules. The order of imports is checked by scripts/imports.
import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

export default typescript.config(
  { ignores: ['dist/', '**/build/', '**/.refit/'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['**/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  { rules: { '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }] } },
  {
    files: ['{src,daemon}/**/*.ts'],
    rules: {
      'no-restricted-syntax': [
        'error',
        ...['Program', 'ExportNamedDeclaration'].map((parent) => ({
          selector: `${parent} > VariableDeclaration[kind='let']`,
          message: 'State belongs to an object or a snapshot, not to a module.',
        })),
        {
          selector:
            "Program > VariableDeclaration > VariableDeclarator > NewExpression[callee.name='WeakMap']",
          message: 'Pass the value along, or use `memoized` for a pure function.',
        },
      ],
    },
  },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
);
