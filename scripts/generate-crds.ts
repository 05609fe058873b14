import { dump } from 'js-yaml';
import { INTERNAL_KINDS, PUBLIC_KINDS } from '../crds/kinds.js';
import { toCrd } from '../crds/schema/crd.js';

const METADATA = `metadata:
  labels:
    {{- include "ringvault.labels" . | nindent 4 }}
  {{- if .Values.crds.keep }}
  annotations:
    helm.sh/resource-policy: keep
    argocd.argoproj.io/sync-options: Delete=false,Prune=false
  {{- end }}`;

/** The chart's CRD templates, by path. */
export function generateCrds(): Record<string, string> {
  return Object.fromEntries(
    [...PUBLIC_KINDS, ...INTERNAL_KINDS].map((definition) => {
      const yaml = dump(JSON.parse(JSON.stringify(toCrd(definition))), {
        noRefs: true,
        lineWidth: 100,
      });
      return [
        `charts/ringvault/templates/crds/${definition.plural}.yaml`,
        `{{- /* Generated from crds/ by "npm run generate". */ -}}\n{{- if .Values.crds.enabled }}\n${yaml.replace(/^metadata:/m, METADATA)}{{- end }}\n`,
      ];
    }),
  );
}
