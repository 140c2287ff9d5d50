# shellcheck shell=bash
# What .ci/run and its jobs share. It moves to the top of the source.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# With a release's settings everywhere, each system's code is compiled once.
export CGO_ENABLED=0 GOFLAGS=-trimpath
export PATH=$PATH:/usr/sbin:/sbin

scratch=$(mktemp -d)
export WINEPREFIX=$scratch/wine
wine=$PWD/.ci/wine/run

clean_up() {
	[[ ! -d $WINEPREFIX ]] || "$wine" --stop
	rm -rf "$scratch"
}
trap clean_up EXIT

step() {
	local began=$SECONDS
	printf '\n== %s\n' "$*"
	"$@"
	printf -- '-- %d s\n' $((SECONDS - began))
}

fail() {
	printf '%s\n' "$@" >&2
	exit 1
}

as_root() {
	if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

is_installed() {
	[[ $(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null) == installed ]]
}

# in_each_module COMMAND... also reaches the nested modules, which ./... leaves out.
in_each_module() {
	local modules module
	modules=$(git ls-files '*go.mod')
	for module in $modules; do
		(cd "$(dirname "$module")" && "$@")
	done
}
