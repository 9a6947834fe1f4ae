# shellcheck shell=bash
# What the scripts share. Sourcing it moves to the top of the checkout.
cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit 1

BUILD_PACKAGES=(gcc g++ cmake ninja-build pkg-config libhdf5-dev libsleef-dev
  liblapacke-dev libnetcdf-dev libgsl-dev libxxhash-dev libboost-dev python3-h5py python3-matplotlib
  python3-venv)

announce() { printf '\n== %s\n' "$*"; }

# Installs the build's packages and those named, where they are missing.
install_packages() {
  local wanted=("${BUILD_PACKAGES[@]}" "$@") missing=() package as_root=()
  if ! command -v apt-get >/dev/null; then
    echo "Without apt-get, nothing is installed. The build needs the equivalents of: ${wanted[*]}"
    return
  fi
  for package in "${wanted[@]}"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  announce "Installing what is missing: ${missing[*]}"
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "That needs root, and there is no sudo. Run as root: apt-get install ${missing[*]}" >&2
      echo "docs/installing.md has two ways to install gyromap without root." >&2
      exit 1
    fi
    as_root=(sudo)
  fi
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq -y --no-install-recommends "${missing[@]}" >/dev/null
}

# build FOLDER [cmake options]
build() {
  local folder=$1 generator=(-G Ninja) log
  shift
  [[ ! -f $folder/CMakeCache.txt ]] || generator=()
  announce "Building in $folder/"
  mkdir -p "$folder"
  log=$folder/build.log
  if ! { cmake -S . -B "$folder" "${generator[@]}" "$@" &&
    cmake --build "$folder" --parallel "$(nproc)"; } >"$log" 2>&1; then
    tail -n 60 "$log" >&2
    exit 1
  fi
  sed -n 's/^-- gyromap: //p' "$log"
}
