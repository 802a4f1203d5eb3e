name: Test and bundle

on: [push, pull_request]

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-22.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Install Qt's system libraries
        if: runner.os == 'Linux'
        run: >
          sudo apt-get update && sudo apt-get install -y libegl1 libgl1 libdbus-1-3
          libxkbcommon-x11-0 libxcb-cursor0 libxcb-icccm4 libxcb-image0 libxcb-keysyms1
          libxcb-randr0 libxcb-render-util0 libxcb-shape0 libxcb-xfixes0 libxcb-xkb1
      - if: runner.os == 'Linux'
        run: python packaging/run.py lint
      - run: python packaging/run.py test
      - run: python packaging/run.py bundle
      - name: Pack it, since an artifact loses links and permissions
        run: tar -czf loopwright-${{ runner.os }}.tar.gz -C dist ${{ runner.os == 'macOS' && 'Loopwright.app' || 'loopwright' }}
      - uses: actions/upload-artifact@v4
        with:
          name: loopwright-${{ runner.os }}
          path: loopwright-${{ runner.os }}.tar.gz
