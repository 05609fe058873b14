import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

/** What each part may import; docs/architecture.md says why. */
const MAY_IMPORT = {
  core: [],
  crds: ['core'],
  'peer-image': ['core'],
  'auditor-image': ['core', 'crds'],
  operator: ['core', 'crds'],
  cli: ['core', 'crds', 'peer-image', 'auditor-image', 'operator'],
};
const TESTS = ['**/*.{test,system,cluster}.ts', '**/testing/**', 'e2e/**'];

function boundary([part, allowed]) {
  const others = [...Object.keys(MAY_IMPORT), 'e2e'].filter(
    (other) => other !== part && !allowed.includes(other),
  );
  const message = `${part} may import only: ${allowed.join(', ') || 'itself'}.`;
  const patterns = [{ regex: `^(\\.\\./)+(${others.join('|')})/`, message }];
  if (!allowed.includes('crds') && part !== 'crds') {
    patterns.push({ regex: '^@kubernetes/', message: `${part} knows nothing of Kubernetes.` });
  }
  return {
    files: [`${part}/**/*.ts`],
    ignores: TESTS,
    rules: { 'no-restricted-imports': ['error', { patterns }] },
  };
}

export default defineConfig(
  { ignores: ['dist', '**/*.generated.ts'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    files: ['**/*.ts'],
    ignores: TESTS,
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': 'error',
      '@typescript-eslint/no-unsafe-argument': 'error',
      '@typescript-eslint/no-unsafe-assignment': 'error',
      '@typescript-eslint/no-unsafe-member-access': 'error',
      '@typescript-eslint/no-unsafe-return': 'error',
    },
  },
  {
    rules: {
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
      'no-restricted-properties': ['error', { property: 'only', message: 'It hides other tests.' }],
    },
  },
  Object.entries(MAY_IMPORT).map(boundary),
);
