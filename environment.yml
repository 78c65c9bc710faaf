# All that lockcheck needs to build and to run, from conda-forge and with no root:
#   micromamba create -f environment.yml && micromamba activate lockcheck && ./run check mcs
name: lockcheck
channels:
  - conda-forge
  - nodefaults
dependencies:
  - gxx >=12
  - sysroot_linux-64 >=2.34
  - cmake >=3.25
  - make
  - cereal
  - clangdev >=14
  - elfutils
  - fmt
  - libboost-devel >=1.74
  - libcapstone
  - nlohmann_json
  - spdlog >=1.15  # older builds bring a second copy of fmt
  - tomlplusplus
  - xxhash
