name: publish
on:
  push: { tags: ['v*'] }
permissions: { contents: read, packages: write }

jobs:
  publish:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with: { node-version: 24 }
      - uses: azure/setup-helm@v4
      - uses: docker/login-action@v3
        with:
          registry: ghcr.io
          username: ${{ github.actor }}
          password: ${{ github.token }}
      - name: Check that the tag is the version
        run: test "$GITHUB_REF_NAME" = "v$(jq -r .version package.json)"
      - run: echo "REGISTRY=ghcr.io/${GITHUB_REPOSITORY_OWNER,,}" >> "$GITHUB_ENV"
      - run: npm test
      - run: npm run images -- --builder docker --registry "$REGISTRY" --push
      - name: Publish the chart, with these images as its default
        run: |
          yq --inplace '.image.registry = strenv(REGISTRY)' charts/ringvault/values.yaml
          helm package charts/ringvault
          helm push ringvault-*.tgz "oci://$REGISTRY/charts"
