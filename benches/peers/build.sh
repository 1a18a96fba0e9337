#!/usr/bin/env bash
# Installs what the peers need (on Debian, with Rust present) and leaves
# limit, protocols, nexosim, ns3 and simpy in OUT_DIR. Writes nothing beside the sources.
set -euo pipefail

src=$(dirname "$(realpath "$0")")
out=$(realpath -m "${1:?usage: build.sh OUT_DIR}")
mkdir -p "$out"

packages=(g++ libns3-dev libmimalloc-dev python3-venv)
if ! dpkg -s "${packages[@]}" >/dev/null 2>&1; then
    sudo=()
    ((EUID == 0)) || sudo=(sudo)
    "${sudo[@]}" apt-get update -qq
    "${sudo[@]}" apt-get install -y -qq --no-install-recommends "${packages[@]}"
fi

# Cargo writes a lock file beside the manifest, so build from a copy.
mkdir -p "$out/rust"
cp -r --preserve=timestamps --no-preserve=mode \
    "$src"/{Cargo.toml,common,limit,protocols,nexosim} "$out/rust"
target=${CARGO_TARGET_DIR:-$out/rust/target}
cargo build --release --manifest-path "$out/rust/Cargo.toml" --target-dir "$target"
cp "$target"/release/{limit,protocols,nexosim} "$out"

g++ -std=c++17 -O3 -DNDEBUG "$src/ns3/main.cc" -o "$out/ns3" -lmimalloc -lns3-core

python3 -m venv "$out/venv"
"$out/venv/bin/pip" install -q --disable-pip-version-check simpy==4.1.2
{ echo "#!$out/venv/bin/python -I"; cat "$src/simpy/main.py"; } >"$out/simpy"
chmod +x "$out/simpy"

# Every peer must print the limit's line.
# shellcheck disable=SC2086 # The arguments are meant to be split.
for args in "gradient 20 7" "gossip 20 30" "collect 12 0"; do
    expected=$("$out/limit" $args)
    for run in "nexosim $args 1" "nexosim $args 2" {ns3,simpy}" $args"; do
        [ "$("$out"/$run)" = "$expected" ] || { echo "$run disagrees with limit" >&2; exit 1; }
    done
done
echo "All peers agree."
