# An object in a bucket. A server on a private address must be in sources.allowedNetworks.
apiVersion: v1
kind: Secret
metadata:
  name: exports-reader
  labels: { ringvault.dev/source: 'true' }
stringData:
  accessKey: REPLACE-ME
  secretKey: REPLACE-ME
---
apiVersion: ringvault.dev/v1alpha1
kind: StoredFile
metadata:
  name: survey
spec:
  source:
    s3:
      endpoint: https://s3.example.com
      bucket: exports
      key: 2026/enquête + annexes.parquet
      secretRef: { name: exports-reader }
