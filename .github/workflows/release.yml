name: release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-22.04, platform: linux-x86_64, program: koopnet }
          - { os: ubuntu-22.04-arm, platform: linux-arm64, program: koopnet }
          - { os: macos-14, platform: macos-arm64, program: koopnet }
          - { os: windows-2022, platform: windows-x86_64, program: koopnet.exe }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    env:
      PLATFORM: ${{ matrix.platform }}
      PROGRAM: ${{ matrix.program }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Build the program, and run the main job
        run: |
          rustup update stable --no-self-update
          cargo build --release --locked
          test "$("target/release/$PROGRAM" --version)" = "koopnet ${GITHUB_REF_NAME#v}"
          "target/release/$PROGRAM" run configs/quickstart.toml --quiet | grep AUROC
          mkdir dist
          tar -czf "dist/koopnet-$GITHUB_REF_NAME-$PLATFORM.tar.gz" LICENSE CHANGELOG.md -C target/release "$PROGRAM"
      - uses: PyO3/maturin-action@v1
        with:
          args: --release --out dist --target-dir target/wheel
          manylinux: "2_28"
      - name: Install the wheel, and run the main job
        run: |
          pip install dist/*.whl
          python -c 'import koopnet; assert koopnet.infer(*koopnet.generate("kuramoto", nodes=10)).metrics["auroc"] > 0.9'
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.platform }}
          path: dist

  publish:
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          path: dist
          merge-multiple: true
      - name: Attach the files to a draft release
        env:
          GH_TOKEN: ${{ github.token }}
        run: gh release create "$GITHUB_REF_NAME" dist/* --draft --verify-tag --notes-file CHANGELOG.md
