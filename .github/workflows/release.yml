# A version tag drafts a release. Started by hand, this builds and checks the same files, and releases nothing.
name: Release

on:
  push:
    tags: ['v*']
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

env:
  # The installers must not need the Visual C++ runtime.
  CARGO_TARGET_X86_64_PC_WINDOWS_MSVC_RUSTFLAGS: -C target-feature=+crt-static

jobs:
  desktop:
    strategy:
      fail-fast: false
      matrix:
        include: &systems
          - { system: linux-x64, runner: ubuntu-24.04 }
          - { system: linux-arm64, runner: ubuntu-24.04-arm }
          - { system: darwin-arm64, runner: macos-15 }
          - { system: darwin-x64, runner: macos-15-intel }
          - { system: win32-x64, runner: windows-2025 }
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-node@v5
        with:
          node-version: 24
          package-manager-cache: false
      - name: Check the tag against the version
        if: github.ref_type == 'tag'
        run: test "$GITHUB_REF_NAME" = "v$(node -p "require('./package.json').version")"
      - name: Build
        run: |
          rustup toolchain install stable --profile minimal
          rustup default stable
          node scripts/setup.js --app
      - name: Test the kernels and the shell on this system
        run: |
          npx install-electron
          display=(env)
          if [ "$RUNNER_OS" = Linux ]; then
            # Ubuntu lets Chromium's sandbox start only through this helper.
            sudo chown root node_modules/electron/dist/chrome-sandbox
            sudo chmod 4755 node_modules/electron/dist/chrome-sandbox
            display=(xvfb-run --auto-servernum)
          fi
          "${display[@]}" npx vitest run test/core/kernels test/cli/compatibility.test.ts test/e2e/shell.test.ts
      - name: Build the installer
        run: npx --yes electron-builder@26.18.1 --publish never
      - uses: actions/upload-artifact@v5
        with:
          name: installer-${{ matrix.system }}
          path: |
            dist/packages/Sluice-*.exe
            dist/packages/Sluice-*.dmg
            dist/packages/Sluice-*.AppImage
          if-no-files-found: error
      - name: Set the kernels aside
        run: mkdir -p "dist/kernels/$SYSTEM" && cp dist/native/sluice.node "dist/kernels/$SYSTEM"
        env:
          SYSTEM: ${{ matrix.system }}
      - uses: actions/upload-artifact@v5
        with:
          name: kernels-${{ matrix.system }}
          path: dist/kernels
          if-no-files-found: error

  tarball:
    needs: desktop
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-node@v5
        with:
          node-version: 24
          package-manager-cache: false
      - uses: actions/download-artifact@v6
        with:
          pattern: kernels-*
          path: dist/native
          merge-multiple: true
      - name: Pack
        run: |
          rustup toolchain install stable --profile minimal
          rustup default stable
          npm pack
      - uses: actions/upload-artifact@v5
        with:
          name: tarball
          path: sluice-*.tgz
          if-no-files-found: error

  install:
    needs: tarball
    strategy:
      fail-fast: false
      matrix:
        include: *systems
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
          sparse-checkout: scripts
      - uses: actions/setup-node@v5
        with:
          node-version: 20
          package-manager-cache: false
      - uses: actions/download-artifact@v6
        with:
          name: tarball
      - run: node scripts/try-install.js sluice-*.tgz

  release:
    if: github.ref_type == 'tag'
    needs: install
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v6
        with:
          pattern: '{installer-*,tarball}'
          merge-multiple: true
      - name: Draft the release
        run: |
          sha256sum Sluice-* sluice-*.tgz > SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes Sluice-* sluice-*.tgz SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
