# The toolchains of `./run test-toolchains`. Each function adds some to the array `arguments`. Those from conda-forge are
# installed once, in $LOCKCHECK_TOOLCHAINS, or else in the build folder.

# from_conda FOLDER COMPILER PACKAGE...
from_conda() {
  local prefix=${LOCKCHECK_TOOLCHAINS:-$build/toolchains}/$1
  if [[ ! -x $prefix/bin/${2%,*} ]]; then
    if ! command -v micromamba >/dev/null; then
      echo "lockcheck: error: this needs micromamba, to install ${*:3} from conda-forge" >&2
      exit 2
    fi
    echo "lockcheck: installing ${*:3}" >&2
    micromamba create --quiet --yes --prefix "$prefix" --override-channels --channel conda-forge "${@:3}" >&2 || exit 2
  fi
  arguments+=("$prefix/bin/$2")
}

newest_gcc_and_libcxx() {
  from_conda gcc g++ gxx
  arguments+=(clang++,libc++)
}

every_toolchain() {
  local release
  arguments+=(g++)
  for release in 13 14 15; do from_conda "gcc$release" g++ "gxx=$release"; done
  from_conda gcc g++ gxx
  arguments+=(clang++)
  from_conda clang clang++ clangxx
  arguments+=(clang++,libc++)
  from_conda libcxx clang++,libc++ clangxx=22 libcxx-devel=22
}
