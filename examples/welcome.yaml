# A file whose content is in the manifest. Change the text and apply it again for a new version.
apiVersion: ringvault.dev/v1alpha1
kind: StoredFile
metadata:
  name: welcome
spec:
  source:
    inline: |
      This text is encrypted, spread over five peers, and audited.
      Any two of them may lose it.
  redundancy: { dataShards: 3, parityShards: 2 }
