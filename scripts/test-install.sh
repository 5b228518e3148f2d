#!/usr/bin/env bash
# Installs in each of the three ways, and runs a built-in case with each binary from an empty folder.
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=scripts/testing.sh
source scripts/testing.sh

go=${GO:-go}
module=github.com/amrns/amrns

# try BINARY VERSION
try() {
	local folder
	folder=$(mktemp -d "$scratch/run.XXXX")
	[[ $("$1" version) == *"$2"* ]] || fail "$1 does not say that it is $2: $("$1" version)"
	(cd "$folder" && "$1" run taylor-green --quiet --set time.end=0.01 --set output.pictures=false)
	checksum "$folder/out/taylor-green" >/dev/null
}

version=$(git describe --tags --always)
make --silent install dist PREFIX="$scratch/a prefix" DIST="$scratch/dist"
try "$scratch/a prefix/bin/amrns-mpi" "$version"

tar -C "$scratch/dist" -xzf "$scratch"/dist/amrns-*.tar.gz
try "$scratch"/dist/amrns-*/bin/amrns-mpi "$version"

# This builds the last commit. It stays off the network: git may only read files, and the
# dependencies come from the module cache, which the build above has filled.
git clone --quiet --no-checkout . "$scratch/clone"
"$go" mod download
GOBIN=$scratch/gobin GOPRIVATE=$module GOPROXY="file://$("$go" env GOMODCACHE)/cache/download" GOSUMDB=off \
	GIT_ALLOW_PROTOCOL=file GIT_CONFIG_COUNT=1 GIT_CONFIG_KEY_0="url.file://$scratch/clone.insteadOf" GIT_CONFIG_VALUE_0="https://$module" \
	"$go" install "$module/cmd/amrns-mpi@$(git rev-parse HEAD)"
try "$scratch/gobin/amrns-mpi" "$("$go" version -m "$scratch/gobin/amrns-mpi" | awk '$1 == "mod" { print $3 }')"
echo "ok: make install, make dist, go install"
