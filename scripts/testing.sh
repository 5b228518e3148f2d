# shellcheck shell=bash
# What the test scripts share. $scratch is a folder that goes when the script ends.

scratch=$(mktemp -d)
trap 'chmod -R u+w "$scratch"; rm -rf "$scratch"' EXIT

fail() {
	echo "FAIL: $*" >&2
	exit 1
}

# exits STATUS COMMAND...
exits() {
	local want=$1 got=0
	shift
	"$@" || got=$?
	((got == want)) || fail "$* gave status $got, want $want"
}

# checksum FOLDER prints the checksum of a run, or fails.
checksum() { grep '"checksum"' "$1/summary.json" || fail "$1 has no checksum"; }
