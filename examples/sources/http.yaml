# A download behind a token. Put in your own URL, token and digest.
apiVersion: v1
kind: Secret
metadata:
  name: archive-headers
  labels: { ringvault.dev/source: 'true' }
stringData:
  Authorization: Bearer REPLACE-ME
---
apiVersion: ringvault.dev/v1alpha1
kind: StoredFile
metadata:
  name: ledger-2026
spec:
  source:
    http:
      url: https://files.example.com/ledger-2026.tar
      headersSecretRef: { name: archive-headers }
      # sha256: the output of sha256sum; other content is then refused
