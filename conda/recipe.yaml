# For rattler-build. docs/install.md has the commands.
package:
  name: gnuradio-ofdmlab
  version: 0.2.0

source:
  path: ..

build:
  number: 0
  skip: win # the core needs C's complex numbers and POSIX threads, which MSVC lacks
  script:
    - cmake -S . -B build -G Ninja $CMAKE_ARGS -DCMAKE_INSTALL_PREFIX="$PREFIX"
      -DCMAKE_INSTALL_LIBDIR=lib -DGR_PYTHON_DIR="$SP_DIR"
    - cmake --build build --parallel "$CPU_COUNT"
    - cmake --install build

requirements:
  build:
    - ${{ compiler('c') }}
    - ${{ compiler('cxx') }}
    - cmake
    - ninja
    - pkg-config
  host:
    - fftw
    - fmt
    - glpk
    - gmp
    - gnuradio-core
    - libboost-devel
    - numpy
    - pybind11
    - pybind11-abi
    - python
    - spdlog
    - volk
    - zlib
  run:
    - ${{ pin_compatible('gnuradio-core', upper_bound='x.x.x') }}
    - beautifulsoup4
    - gnuradio-grc
    - gnuradio-qtgui
    - gnuradio-zeromq
    - h5py
    - jsonschema
    - matplotlib-base
    - numpy
    - pyqt 5.*
    - pyqtgraph
    - pysoundfile
    - python
    - pyyaml
    - qwt 6.3.0.* *_0 # later builds are for Qt 6, with which the stock Qt sinks abort
    - scikit-rf
    - scipy
    - tqdm

tests:
  - script: bash .ci/use-install "$PREFIX"
    files:
      source: [.ci/use-install]
    requirements:
      run:
        - ${{ compiler('c') }}
        - cmake
        - make
        - pkg-config

about:
  summary: Adaptive OFDM blocks for GNU Radio
  description: >-
    Blocks that fit bits, power, code and interleaver to the channel, predict the error rate, and
    undo a saturating amplifier, with a simulator, a command line and the C library under them.
  license: GPL-3.0-or-later
  license_file: LICENSE
