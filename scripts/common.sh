# shellcheck shell=bash
# shellcheck disable=SC2034  # The variables are for those scripts.
# What the scripts share. They source this file.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=$root/build
jobs=${MARSCUT_JOBS:-$(nproc)}
werror=${MARSCUT_WERROR:-OFF}
library_packages=(g++ cmake ninja-build libdeal.ii-dev openmpi-bin libopenblas-dev libsuitesparse-dev
  nlohmann-json3-dev libicu-dev libcsv-dev libboost-program-options-dev)

# Install those of the named Debian packages that are missing.
install_packages() {
  # Elsewhere, CMake names what is missing.
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    if [[ $package == libdeal.ii-dev && -n ${DEAL_II_DIR:-} ]]; then
      continue
    fi
    if [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) != installed* ]]; then
      missing+=("$package")
    fi
  done
  if ((${#missing[@]} == 0)); then
    return
  fi

  echo "Installing these Debian packages with apt-get: ${missing[*]}"
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "There is no sudo. As root, run: apt-get install --no-install-recommends ${missing[*]}" >&2
      exit 1
    fi
    as_root=(sudo)
  fi
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -q --no-install-recommends "${missing[@]}"
}

# configure SOURCE BUILD [OPTION...]: with Ninja, unless BUILD already has another generator.
configure() {
  local generator=()
  if [[ ! -f $2/CMakeCache.txt ]] && command -v ninja >/dev/null; then
    generator=(-G Ninja)
  fi
  cmake -S "$1" -B "$2" "${generator[@]}" "${@:3}"
}
