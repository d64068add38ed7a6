name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    container:
      image: node:20-bookworm
      # GDAL's test makes a network namespace that has only loopback.
      options: --cap-add SYS_ADMIN --cap-add NET_ADMIN
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory '*'
      - name: Fetch the corpus
        if: vars.CORPUS_URL
        env:
          CORPUS_URL: ${{ vars.CORPUS_URL }}
        run: mkdir -p ../shared && curl -fsSL "$CORPUS_URL" | tar -xz -C ../shared
      # With no corpus, its tests say so and are skipped. With CI=true a skipped test would fail.
      - run: CI=${{ vars.CORPUS_URL && 'true' || 'false' }} bash .ci/run

  publish:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: check
    runs-on: ubuntu-latest
    permissions:
      contents: read
      id-token: write
    steps:
      - uses: actions/checkout@v4
      - name: The tag must be the package's version
        run: test "v$(jq -r .version deno.json)" = "$GITHUB_REF_NAME"
      - run: npx -y deno@2.9.6 publish
