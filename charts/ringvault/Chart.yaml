apiVersion: v2
name: ringvault
description: Keeps files on storage you need not trust, and keeps proving that they are still there.
type: application
version: 0.1.0
appVersion: 0.1.0
# Peer pods run MinIO as a native sidecar.
kubeVersion: '>=1.30.0-0'
keywords: [storage, erasure-coding, audit, minio, s3]
annotations:
  artifacthub.io/license: Apache-2.0
