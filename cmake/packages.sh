# The Debian packages that lockcheck needs, for ./run and .ci/run.

build_packages=(g++ make cmake libboost-graph-dev libboost-program-options-dev libfmt-dev libspdlog-dev
                nlohmann-json3-dev libtomlplusplus-dev libdw-dev libelf-dev libzydis-dev libclang-dev
                libcereal-dev libxxhash-dev)
mpi_packages=(libopenmpi-dev openmpi-bin)
test_packages=(doctest-dev clang chromium graphviz libxml2-utils python3 git patch dpkg-dev file libck-dev libtbb-dev)
bench_packages=(spin rumur)
lint_packages=(clang-format clang-tidy libclang-rt-dev)

install_missing() {
  if ! command -v dpkg-query >/dev/null; then return; fi  # not Debian: CMake will say what it lacks
  local package missing=() sudo=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  if [[ ${#missing[@]} -eq 0 ]]; then return; fi
  echo "lockcheck: installing ${missing[*]}" >&2
  [[ $EUID -eq 0 ]] || sudo=(sudo)
  if ! { "${sudo[@]}" apt-get update -qq &&
         "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"; } >&2; then
    echo "lockcheck: could not install them; ask an administrator to" >&2
    exit 2
  fi
}
