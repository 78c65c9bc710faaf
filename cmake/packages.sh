# The Debian packages that lockcheck needs, for ./run and .ci/run.

build_packages=(g++ make cmake libboost-graph-dev libboost-program-options-dev libfmt-dev libspdlog-dev
                nlohmann-json3-dev libtomlplusplus-dev libdw-dev libelf-dev libcapstone-dev libclang-dev
                libcereal-dev libxxhash-dev)
mpi_packages=(libopenmpi-dev openmpi-bin)
toolchain_packages=(clang libc++-dev libc++abi-dev)
test_packages=(doctest-dev "${toolchain_packages[@]}" chromium graphviz libxml2-utils python3 git patch dpkg-dev file libck-dev libtbb-dev
               libzydis-dev)
bench_packages=(spin rumur)
lint_packages=(clang-format clang-tidy libclang-rt-dev)

# Whether an active conda environment has what environment.yml lists. Its compiler would not see Debian's libraries.
has_conda_packages() { [[ -n ${CONDA_PREFIX:-} && -e $CONDA_PREFIX/include/capstone && -e $CONDA_PREFIX/include/clang-c ]]; }

has_apt() { command -v dpkg-query >/dev/null && command -v apt-get >/dev/null; }

advise_without_apt() {
  cat >&2 <<END
lockcheck: this system has no apt, so ./run installs nothing. Get the packages in one of these ways:
  with no root  micromamba create -f environment.yml && micromamba activate lockcheck   (or conda env create)
  Fedora        dnf install gcc-c++ make cmake boost-devel fmt-devel spdlog-devel json-devel tomlplusplus-devel \\
                  elfutils-devel capstone-devel clang-devel cereal-devel xxhash-devel
  Arch          pacman -S gcc make cmake boost fmt spdlog nlohmann-json tomlplusplus libelf capstone clang cereal xxhash
END
}

install_missing() {
  if has_conda_packages || ! has_apt; then return; fi  # CMake will say what it lacks
  local package missing=() sudo=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  if [[ ${#missing[@]} -eq 0 ]]; then return; fi
  echo "lockcheck: installing ${missing[*]}" >&2
  [[ $EUID -eq 0 ]] || sudo=(sudo)
  if ! { "${sudo[@]}" apt-get update -qq &&
         "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"; } >&2; then
    echo "lockcheck: could not install them; ask an administrator to, or use environment.yml, which needs no root" >&2
    exit 2
  fi
}
